import assert from 'node:assert/strict';
import { defineSystem, orThrow, simulate } from 'procsync';

/** Each message is allocated, put to the other core, got there and freed. `window` may be unanswered. */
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
