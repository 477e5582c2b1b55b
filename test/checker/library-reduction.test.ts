import fc from 'fast-check';
import { defineSystem, orThrow, work } from 'procsync';
import { expect, test } from 'vitest';
import { outcomesOf } from './outcomes.js';

/** `SYSTEMS=100 BRUTE_LIMIT=2000 npx vitest run test/checker/library-reduction` is the long form. */
const SYSTEMS = Number(process.env.SYSTEMS ?? 25);
const BRUTE_LIMIT = Number(process.env.BRUTE_LIMIT ?? 150);

const BASE = 0xa000_0000;
const [LIST, HEAP, ELEMENTS] = [BASE, BASE + 1024, BASE + 2048];

const CALLS = {
  putTail: (o, n) => o.list.putTail(ELEMENTS + 128 * n),
  putHead: (o, n) => o.list.putHead(ELEMENTS + 128 * n),
  getHead: (o) => o.list.getHead(),
  getTail: (o) => o.list.getTail(),
  next: (o) => o.list.next(),
  *alloc(o) {
    const block = yield* o.heap.alloc(8);
    return block.address ?? block;
  },
  put: (o) => o.cpu.messageQ.put(o.queue.queueId, o.cpu.messageQ.staticMsgInit(64)),
  *get(o) {
    return typeof (yield* o.queue.get(0));
  },
};

const call = fc.constantFrom(...Object.keys(CALLS));
const calls = fc.array(call, { minLength: 1, maxLength: 2 });
const designs = fc.record({ time: fc.constant('exact'), task: calls, interrupt: calls });

/** A task, and an interrupt that may come between any two of its steps, use the same objects. */
function modelOf({ task, interrupt }) {
  let logs;
  const ipc = {
    regions: [
      { id: 0, len: 4096 },
      { id: 1, base: BASE, len: 4096, createHeap: false },
    ],
  };
  const findings = { leak: 'allow' } as const;
  const system = defineSystem({ name: 'library', ipc, findings }, (system) => {
    const cpu = system.processor('cpu');
    const synchronizer = cpu.semaphore('arrived');
    let objects;
    logs = [[], []];
    cpu.main(function* () {
      yield* cpu.ipc.start();
      const bucketEntries = [{ blockSize: 128, numBlocks: 1 }];
      const gate = orThrow(yield* cpu.gateMP.create({ localProtect: 'INTERRUPT' }));
      objects = {
        cpu,
        list: yield* cpu.listMP.create({ sharedAddr: LIST, gate }),
        heap: yield* cpu.heapMultiBufMP.create({ sharedAddr: HEAP, gate, bucketEntries }),
        queue: yield* cpu.messageQ.create(undefined, { synchronizer }),
      };
    });
    const run = function* (names, thread) {
      for (const [i, name] of names.entries())
        logs[thread].push(yield* CALLS[name](objects, 2 * thread + i));
    };
    cpu.hwi('interrupt', { at: [1] }, () => run(interrupt, 1));
    cpu.task('task', function* () {
      yield* work(1);
      yield* run(task, 0);
    });
  });
  return { system, outcome: () => JSON.stringify(logs) };
}

const use = fc.tuple(
  fc.constantFrom('read', 'write', 'wb', 'inv', 'wbInv'),
  fc.constantFrom(0, 0, 128),
);
const uses = fc.array(use, { minLength: 2, maxLength: 3 });
const cacheDesigns = fc.record({ time: fc.constant('exact'), cores: fc.tuple(uses, uses) });

/** Two cores use two cache lines. The outcome is what the check of discipline says. */
function cacheModelOf({ cores }) {
  let kinds;
  const ipc = { regions: [{ id: 0, base: BASE, len: 4096, createHeap: false }] };
  const findings = { 'stale-cache-read': 'warning', 'cache-line-conflict': 'warning' } as const;
  const system = defineSystem({ name: 'caches', ipc, findings }, (system) => {
    kinds = new Set();
    system.events$.subscribe((event) => event.type === 'finding' && kinds.add(event.finding.kind));
    cores.forEach((list, index) => {
      // The cores boot in turn, so that brute force spends its schedules on the uses.
      const cpu = system.processor(`cpu${index}`, { cache: true, boot: `${index}us` });
      cpu.task('user', function* () {
        const block = yield* cpu.sharedRegion.blockAt(ELEMENTS, 256);
        yield* work(`${10 - index}us`);
        for (const [name, at] of list)
          yield* name in block ? block[name](at, 1) : cpu.cache[name](ELEMENTS + at, 4);
      });
    });
  });
  return { system, outcome: () => [...kinds].sort().join() };
}

test.each([
  ['lists, buckets and queues', designs, modelOf],
  ['caches', cacheDesigns, cacheModelOf],
])(
  'with %s, the reduced search reaches exactly the outcomes of brute force',
  { tags: 'slow' },
  (_, designs: fc.Arbitrary<any>, modelOf: any) => {
    let racy = 0;
    fc.assert(
      fc.property(designs, (design) => {
        const found = outcomesOf(design, BRUTE_LIMIT, modelOf(design));
        fc.pre(found !== undefined);
        const { brute, reduced, sharded } = found;
        expect(reduced.outcomes).toEqual(brute.outcomes);
        expect(sharded.outcomes).toEqual(brute.outcomes);
        racy += Number(brute.outcomes.size > 1);
      }),
      { seed: Number(process.env.SEED ?? 1), numRuns: SYSTEMS },
    );
    if (process.env.SYSTEMS) console.log({ racy });
    expect(racy).toBeGreaterThan(0);
  },
);
