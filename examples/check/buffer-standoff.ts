import {
  defineSystem,
  orThrow,
  sleep,
  type Call,
  type HeapBufMP,
  type SystemDefinition,
} from 'procsync';
import { connect } from './connect.js';

/**
 * Two cores share a pool of two buffers, and each needs two at once. If each gets one, each waits
 * for the other's. The cure is to take both or none, under a gate.
 */
export function bufferStandoff(takesBoth: boolean): SystemDefinition {
  return defineSystem({ name: 'buffer-standoff' }, (system) => {
    const arm = system.processor('arm');
    const dsp = system.processor('dsp');

    function* convert(pool: HeapBufMP): Call {
      const blocks = [];
      while (blocks.length < 2) {
        const block = yield* pool.alloc(128);
        if (typeof block === 'string') yield* sleep(1);
        else blocks.push(block);
      }
      for (const block of blocks) yield* pool.free(block);
    }

    arm.task('main', function* () {
      yield* connect(arm, dsp);
      const turn = orThrow(yield* arm.gateMP.create({ name: 'turn' }));
      const pool = orThrow(
        yield* arm.heapBufMP.create({ name: 'pool', blockSize: 128, numBlocks: 2 }),
      );
      yield* sleep(20 - (yield* arm.getTicks()));
      yield* takesBoth ? turn.hold(() => convert(pool)) : convert(pool);
    });

    dsp.task('main', function* () {
      yield* connect(dsp, arm);
      yield* sleep(5);
      const turn = orThrow(yield* dsp.gateMP.open('turn'));
      const pool = orThrow(yield* dsp.heapBufMP.open('pool'));
      yield* sleep(20 - (yield* dsp.getTicks()));
      yield* takesBoth ? turn.hold(() => convert(pool)) : convert(pool);
    });
  });
}

export default bufferStandoff(false);
