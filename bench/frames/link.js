// What the main thread and the worker of the frame benchmark have in common.
import { defineSystem, orThrow, sleep } from 'procsync';

const HEADER = 40;
const HEAP_ID = 0;

/** The receiver's share of the work: it looks at both ends of a frame. */
export function inspectFrame(bytes, number) {
  if (bytes[0] !== (number & 0xff) || bytes.at(-1) !== (number & 0xff)) {
    throw new Error(`Frame ${number} arrived damaged or out of order.`);
  }
}

export function stamp(bytes, number) {
  bytes[0] = bytes[bytes.length - 1] = number;
  return bytes;
}

/**
 * `sender` keeps `window` frames on their way to `receiver`, which sends each buffer back. It makes
 * two passes, and calls `lap` after each.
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
      for (let pass = 0; pass < 2; pass++) {
        for (let number = 0; number < count + window; number++) {
          if (number >= window) yield* messageQ.free(yield* returned.get());
          if (number >= count) continue;
          const frame = orThrow(yield* messageQ.alloc(HEAP_ID, HEADER + size));
          (yield* frame.bytes()).set(stamp(source, number));
          frame.replyQueue = returned.queueId;
          yield* messageQ.put(queue, frame);
        }
        lap();
      }
    });

    receiver.task('main', { daemon: true }, function* () {
      yield* receiver.ipc.start();
      const frames = orThrow(yield* receiver.messageQ.create('frames'));
      for (let number = 0; ; number = (number + 1) % count) {
        const frame = yield* frames.get();
        inspectFrame(yield* frame.bytes(), number);
        yield* receiver.messageQ.put(frame.replyQueue, frame);
      }
    });
  });
}
