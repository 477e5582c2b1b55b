// What the main thread and the worker of the frame benchmark have in common.
import { defineSystem, orThrow, sleep } from 'procsync';
import { inspectFrame, stamp } from './frame.js';

const HEADER = 40;
const HEAP_ID = 0;

/**
 * `sender` keeps `window` frames on their way to `receiver`, which sends each buffer back. It calls
 * `lap` before the first and after the last.
 */
export function frameLink({ size, count, window }, lap) {
  const ipc = { regions: [{ id: 0, len: window * (size + 256) + 65_536 }] };
  return defineSystem({ name: 'frames', procSync: 'ALL', ipc }, (system) => {
    const [sender, receiver] = ['sender', 'receiver'].map((name) => system.processor(name));

    sender.task('main', function* () {
      const { messageQ } = sender;
      const source = new Uint8Array(size).fill(1);
      yield* sender.ipc.start();
      const shape = { blockSize: HEADER + size, numBlocks: window };
      yield* messageQ.registerHeap(orThrow(yield* sender.heapBufMP.create(shape)), HEAP_ID);
      const returned = orThrow(yield* messageQ.create());
      let queue;
      while ((queue = yield* messageQ.open('frames')) === 'E_NOTFOUND') yield* sleep(1);
      lap();
      for (let number = 0; number < count + window; number++) {
        if (number >= window) yield* messageQ.free(yield* returned.get());
        if (number >= count) continue;
        const frame = orThrow(yield* messageQ.alloc(HEAP_ID, HEADER + size));
        (yield* frame.bytes()).set(stamp(source, number));
        frame.replyQueue = returned.queueId;
        yield* messageQ.put(queue, frame);
      }
      lap();
    });

    receiver.task('main', { daemon: true }, function* () {
      yield* receiver.ipc.start();
      const frames = orThrow(yield* receiver.messageQ.create('frames'));
      for (let number = 0; ; number++) {
        const frame = yield* frames.get();
        inspectFrame(yield* frame.bytes(), number);
        yield* receiver.messageQ.put(frame.replyQueue, frame);
      }
    });
  });
}
