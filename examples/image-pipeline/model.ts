import { defineSystem, orThrow, sleep, type Call, type Processor } from 'procsync';
import { blur, draw, findEdges } from './filters.js';

const HEAP_ID = 0;
const HEADER = 40;
const STAGES = [
  { name: 'blur', filter: blur },
  { name: 'edges', filter: findEdges },
];

/** Where the finished frames go. Only the thread that runs `host` needs to set it. */
export const display: { show?: (pixels: Uint8Array, frame: number, side: number) => void } = {};

/** Nothing waits for a name to appear, so an opener tries until it is there. */
function* queueOf(core: Processor, name: string): Call<number> {
  for (;;) {
    const queue = yield* core.messageQ.open(name);
    if (queue !== 'E_NOTFOUND') return queue;
    yield* sleep(1);
  }
}

/**
 * The host draws frames into shared buffers. Each goes to `blur`, on to `edges` and back, and is
 * changed where it lies. With `credits` above `buffers`, the host can run out of buffers.
 */
export default defineSystem({ name: 'image pipeline', procSync: 'ALL' }, (system) => {
  const frames = system.parameter('frames', 2);
  const side = system.parameter('side', 8);
  const numBlocks = system.parameter('buffers', 3);
  const credits = system.parameter('credits', numBlocks);
  const blockSize = HEADER + side * side;

  const host = system.processor('host');
  host.task('camera', function* () {
    yield* host.ipc.start();
    const heap = orThrow(yield* host.heapBufMP.create({ blockSize, numBlocks }));
    yield* host.messageQ.registerHeap(heap, HEAP_ID);
    const finished = orThrow(yield* host.messageQ.create('host'));
    const first = yield* queueOf(host, 'blur');

    for (let sent = 0, shown = 0; shown < frames; shown++) {
      for (; sent < frames && sent - shown < credits; sent++) {
        const frame = orThrow(yield* host.messageQ.alloc(HEAP_ID, blockSize));
        draw(yield* frame.bytes(), side, sent);
        yield* host.messageQ.put(first, frame);
      }
      const frame = orThrow(yield* finished.get());
      const pixels = yield* frame.bytes();
      display.show?.(pixels, shown, side);
      yield* host.messageQ.free(frame);
    }
  });

  for (const [index, { name, filter }] of STAGES.entries()) {
    const core = system.processor(name);
    core.task('filter', { daemon: true }, function* () {
      yield* core.ipc.start();
      const inbox = orThrow(yield* core.messageQ.create(name));
      const outbox = yield* queueOf(core, STAGES[index + 1]?.name ?? 'host');
      for (;;) {
        const frame = orThrow(yield* inbox.get());
        filter(yield* frame.bytes(), side);
        yield* core.messageQ.put(outbox, frame);
      }
    });
  }
});
