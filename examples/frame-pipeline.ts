import assert from 'node:assert/strict';
import { defineSystem, orThrow, sleep, work, type Call } from 'procsync';

const FRAMES = 30;
const FRAME_SIZE = 4096;
const HEAP_ID = 0;

/** Nothing waits for a name to appear, so an opener tries until it is there. */
function* found<Found>(open: () => Call<Found | 'E_NOTFOUND' | 'E_FAIL'>): Call<Found> {
  for (;;) {
    const outcome = yield* open();
    if (outcome !== 'E_NOTFOUND') return orThrow(outcome) as Found;
    yield* sleep(1);
  }
}

/**
 * A camera gives the host a frame every 5 ms. The host sends it to the DSP in a shared buffer, the
 * DSP inverts it in place and sends the same buffer back, and the host frees it. The two cores see
 * the region at different addresses, and nothing is copied.
 */
export default defineSystem({ name: 'frame pipeline', procSync: 'ALL' }, (system) => {
  const host = system.processor('host', { ipc: { regions: [{ id: 0, base: 0x9f00_0000 }] } });
  const dsp = system.processor('dsp', { ipc: { regions: [{ id: 0, base: 0x0c00_0000 }] } });
  const captured = host.semaphore('captured');
  const camera = host.clock('camera', { timeout: '5ms', period: '5ms' }, () => captured.post());

  host.task('capture', { priority: 2 }, function* () {
    yield* host.ipc.start();
    const params = { name: 'frames', blockSize: FRAME_SIZE, numBlocks: 3 };
    yield* host.messageQ.registerHeap(orThrow(yield* host.heapBufMP.create(params)), HEAP_ID);
    const returned = orThrow(yield* host.messageQ.create('returned'));
    const toDsp = yield* found(() => host.messageQ.open('filter'));

    yield* host.create(() =>
      host.task('display', function* () {
        for (let n = 0; n < FRAMES; n++) {
          const frame = orThrow(yield* returned.get());
          assert.equal((yield* frame.bytes())[0], 255 - frame.msgId);
          yield* work('1ms');
          yield* host.messageQ.free(frame);
        }
      }),
    );

    yield* camera.start();
    for (let n = 0; n < FRAMES; n++) {
      yield* captured.pend();
      const frame = orThrow(yield* host.messageQ.alloc(HEAP_ID, FRAME_SIZE));
      (yield* frame.bytes()).fill(n);
      yield* work('500us');
      frame.msgId = n;
      frame.replyQueue = returned.queueId;
      yield* host.messageQ.put(toDsp, frame);
    }
    yield* camera.stop();
  });

  dsp.task('filter', { daemon: true, deadline: '10ms' }, function* () {
    yield* dsp.ipc.start();
    const frames = orThrow(yield* dsp.messageQ.create('filter'));
    for (;;) {
      const frame = orThrow(yield* frames.get());
      const pixels = yield* frame.bytes();
      pixels.forEach((pixel, i) => (pixels[i] = 255 - pixel));
      yield* work({ min: '3ms', max: '5ms' });
      yield* dsp.messageQ.put(frame.replyQueue!, frame);
    }
  });
});
