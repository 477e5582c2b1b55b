import { defineSystem, orThrow, sleep } from 'procsync';
import { AbandonedError, onDeath } from 'procsync/workers';
import { expectWhole, found, same, until } from './models.js';

export const NAMES = ['w0', 'w1', 'w2', 'w3'];
/** The words of `tally`, which the workers count in behind procsync's back. */
export const TALLY = { busy: 0, increments: 1, received: 2, told: 3, reclaimed: 4, isWhole: 5 };
const BLOCKS = 1024;

/**
 * Each of four processors makes `count` increments inside one gate, and sends `count` numbered
 * messages to the others, from both heaps. With `deaths` they go on until so many have died, and
 * then make their `count`. `w0` must survive, since it gives the verdict.
 */
export const crowd = ({ count, deaths = 0, tally }) => {
  const findings = deaths > 0 ? { 'worker-died': 'note' } : {};
  const options = { procSync: 'ALL', starvation: '1000s', findings };
  return defineSystem({ name: 'crowd', ...options }, (system) => {
    const cores = NAMES.map((name) => system.processor(name));
    const [total, copy] = ['total', 'copy'].map((name) => system.shared(name, 0));
    const [opened, done] = ['opened', 'done'].map((what) =>
      NAMES.map((name) => system.shared(`${name} ${what}`, false)),
    );
    const note = (word, by = 1) => Atomics.add(tally, TALLY[word], by);

    cores.forEach((core, id) => {
      const dead = new Set();
      const others = cores.filter((other) => other !== core);
      let heaps;

      onDeath(core, 'undertaker', { priority: 3 }, function* (name) {
        dead.add(name);
        if (id === 0) for (const heap of heaps) note('reclaimed', yield* heap.reclaim(name));
      });

      function* shared(module, params) {
        if (id === 0) return orThrow(yield* core[module].create(params));
        return yield* found(() => core[module].open(params.name));
      }

      function* receive(inbox) {
        for (const next = [0, 0, 0, 0]; ; note('received')) {
          const message = orThrow(yield* inbox.get());
          same(yield* message.read(0), next[message.msgId]++, 'the number of the message');
          yield* core.messageQ.free(message);
        }
      }

      function* increment(gate) {
        let key;
        while (key === undefined) {
          try {
            key = yield* gate.enter();
          } catch (error) {
            if (!(error instanceof AbandonedError)) throw error;
            note('told');
            yield* gate.recover(error.processor);
          }
        }
        yield* total.write((yield* total.read()) + 1);
        if (deaths > 0) yield* copy.write((yield* copy.read()) + 1);
        yield* gate.leave(key);
        note('increments');
      }

      function* send(link, heapId) {
        let message;
        const size = 64 + (heapId === 0 ? 0 : (link.sent % 5) * 100);
        while (typeof (message = yield* core.messageQ.alloc(heapId, size)) === 'string') {
          yield* sleep(1);
        }
        message.msgId = id;
        yield* message.write(0, link.sent++);
        if ((yield* core.messageQ.put(link.queue, message)) === 'S_SUCCESS') return;
        same(deaths > 0, true, 'whether a put may fail');
        yield* core.messageQ.free(message);
      }

      function* judge() {
        for (const [i, name] of NAMES.entries()) {
          while (!dead.has(name) && !(yield* done[i].read())) yield* sleep(1);
        }
        // A holder may die before the tally, or between its two writes.
        const [first, second] = [yield* total.read(), yield* copy.read()];
        const counted = Atomics.load(tally, TALLY.increments);
        same(first >= counted && first <= counted + deaths, true, `${first} for ${counted}`);
        if (deaths > 0) same(first >= second && first <= second + deaths, true, 'the copy');
        for (const heap of heaps) {
          for (let tries = 0; tries < 5000 && (yield* heap.getBlocks()).length > 0; tries++) {
            yield* sleep(2);
          }
        }
        yield* expectWhole(heaps[0], BLOCKS);
        yield* expectWhole(heaps[1]);
        note('isWhole');
      }

      core.task('main', function* () {
        yield* core.ipc.start();
        const gate = yield* shared('gateMP', { name: 'total' });
        heaps = [
          yield* shared('heapBufMP', { name: 'fixed', blockSize: 64, numBlocks: BLOCKS }),
          yield* shared('heapMemMP', { name: 'varied', sharedBufSize: 128 * BLOCKS }),
        ];
        for (const [heapId, heap] of heaps.entries())
          yield* core.messageQ.registerHeap(heap, heapId);
        const inbox = orThrow(yield* core.messageQ.create(core.name));
        const reader = { priority: 2, daemon: true };
        yield* core.create(() => core.task('reader', reader, () => receive(inbox)));
        const links = [];
        for (const { name } of others) {
          links.push({ queue: yield* found(() => core.messageQ.open(name)), sent: 0 });
        }
        yield* opened[id].write(true);
        for (const each of opened) yield* until(each, true);

        note('busy');
        for (let turn = 0, left = count; left > 0; turn++) {
          yield* increment(gate);
          yield* send(links[turn % 3], turn % 2);
          if (dead.size === deaths) left--;
        }
        yield* done[id].write(true);
        if (id === 0) yield* judge();
      });
    });
  });
};
