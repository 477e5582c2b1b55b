import fc from 'fast-check';
import { defineSystem, orThrow, sleep } from 'procsync';
import { describe, expect, test } from 'vitest';
import fourCoreBoot from '../../examples/four-core-boot.js';
import framePipeline from '../../examples/frame-pipeline.js';
import { expectUndoable, StoredRun } from '../support/undo.js';
import { designs, modelOf } from './random-programs.js';

describe('a run that is undone and continued gives the same trace', () => {
  test('with random calls of IPC, and a core that fails', { tags: 'slow' }, () => {
    fc.assert(
      fc.property(designs, fc.nat(), (design, seed) =>
        expectUndoable(modelOf(design), { seed, until: '30ms', marks: 12 }),
      ),
      { seed: 15, numRuns: 15, endOnFailure: true },
    );
  });

  test('through the boot of four cores', { tags: 'slow' }, () =>
    expectUndoable(fourCoreBoot, { marks: 30 }),
  );

  test('with frames that are written through views', { tags: 'slow' }, () =>
    expectUndoable(framePipeline, { marks: 30 }),
  );

  test('with a region that is dirty at first, and wiped at a reset', { tags: 'slow' }, () => {
    const regions = [{ id: 0, len: 0x4000, dirty: true, survivesReset: false }];
    const model = defineSystem({ name: 'wiped', ipc: { regions } }, (system) => {
      const cpu = system.processor('cpu');
      cpu.fault({ kind: 'reset', at: '3ms' });
      cpu.task('main', function* () {
        yield* cpu.ipc.start();
        const block = orThrow(yield* cpu.sharedRegion.getHeap(0).alloc(64));
        for (let round = 0; round < 5; round++) {
          yield* block.write(0, (yield* block.read(4)) % 7);
          (yield* block.bytes())[4] += round;
          yield* sleep(1);
        }
      });
    });
    for (const seed of [1, 2, 3]) expectUndoable(model, { seed, marks: 20 });
  });
});

describe('shared memory in the hash', () => {
  /** After main has made calls on a block. */
  function hashAfter(use: (block) => Iterable<unknown>): bigint {
    const run = new StoredRun(
      defineSystem({ name: 'words' }, (system) => {
        const cpu = system.processor('cpu');
        cpu.main(function* (): any {
          yield* cpu.ipc.start();
          yield* use(orThrow(yield* cpu.sharedRegion.getHeap(0).alloc(64)));
        });
      }),
    );
    run.run(Infinity);
    return run.store.hash();
  }

  test('counts the words, however they were written', () => {
    const written = hashAfter((block) => block.write(4, 7));
    expect(hashAfter((block) => block.write(4, 8))).not.toBe(written);
    expect(hashAfter((block) => block.write(8, 7))).not.toBe(written);
    const throughView = hashAfter(function* (block) {
      yield* block.write(0, 1);
      (yield* block.bytes()).set([0, 0, 0, 0, 7]);
    });
    expect(throughView).toBe(written);
  });
});
