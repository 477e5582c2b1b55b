import assert from 'node:assert/strict';
import { defineSystem, orThrow, simulate } from 'procsync';
import { cpuSeconds, medians, printTable, simpy, target, whole } from '../measure.js';

const MESSAGES = 200_000;
/** How many requests may be unanswered, and so how many blocks the pool has. */
const WINDOWS = [1, 16];

/** Each message is allocated, put to the other core, got there and freed. */
export function exchange(count: number, window: number): void {
  const system = defineSystem({ name: 'messages', procSync: 'ALL' }, (system) => {
    const [host, dsp] = [system.processor('host'), system.processor('dsp')];
    host.task('client', function* () {
      const { messageQ } = host;
      yield* host.ipc.start();
      const replies = orThrow(yield* messageQ.create('replies'));
      const params = { name: 'pool', blockSize: 128, numBlocks: window };
      yield* messageQ.registerHeap(orThrow(yield* host.heapBufMP.create(params)), 0);
      let server;
      while ((server = yield* messageQ.open('requests')) === 'E_NOTFOUND');
      for (let n = 0; n < count / 2 + window; n++) {
        if (n >= window) {
          const reply = orThrow(yield* replies.get());
          assert(reply.msgId === ((n - window) & 0xffff));
          yield* messageQ.free(reply);
        }
        if (n >= count / 2) continue;
        const request = orThrow(yield* messageQ.alloc(0, 64));
        request.msgId = n & 0xffff;
        yield* messageQ.put(server, request);
      }
    });
    dsp.task('server', function* () {
      const { messageQ } = dsp;
      yield* dsp.ipc.start();
      let pool;
      while ((pool = yield* dsp.heapBufMP.open('pool')) === 'E_NOTFOUND');
      yield* messageQ.registerHeap(orThrow(pool), 0);
      const client = orThrow(yield* messageQ.open('replies'));
      const requests = orThrow(yield* messageQ.create('requests'));
      for (let n = 0; n < count / 2; n++) {
        const request = orThrow(yield* requests.get());
        const { msgId } = request;
        yield* messageQ.free(request);
        const reply = orThrow(yield* messageQ.alloc(0, 64));
        reply.msgId = msgId;
        yield* messageQ.put(client, reply);
      }
    });
  });
  const { end, findings } = simulate(system, { stepLimit: 20 * count });
  assert.deepEqual({ end, findings }, { end: 'finished', findings: [] });
}

export default function run(): boolean {
  const results = WINDOWS.map((window) => ({
    window,
    ...medians({
      procsync: () => MESSAGES / cpuSeconds(() => exchange(MESSAGES, window)),
      SimPy: () => simpy('messages.py', MESSAGES / 10, window),
    }),
  }));
  printTable([
    ['messages per CPU second', 'procsync', 'SimPy', 'procsync is'],
    ...results.map(({ window, procsync, SimPy }) => [
      `${window} in flight`,
      whole(procsync),
      whole(SimPy),
      `${(procsync / SimPy).toFixed(2)}×`,
    ]),
  ]);
  return results
    .map(({ window, procsync, SimPy }) =>
      target(procsync >= 3 * SimPy, `3 times as fast as SimPy, with ${window} in flight`),
    )
    .every(Boolean);
}
