import fc from 'fast-check';
import { defineSystem, work } from 'procsync';
import { expect, test } from 'vitest';
import { outcomesOf } from './outcomes.js';

/** `SYSTEMS=500 BRUTE_LIMIT=5000 npx vitest run test/checker/direct-reduction` is the long form. */
const SYSTEMS = Number(process.env.SYSTEMS ?? 25);
const BRUTE_LIMIT = Number(process.env.BRUTE_LIMIT ?? 300);

/** Two words of one line, and one of the next. */
const offset = fc.constantFrom(0, 0, 4, 128);
const value = fc.integer({ min: 0, max: 2 });
const op = fc.tuple(
  fc.constantFrom(
    ...['load', 'load', 'store', 'store', 'add', 'fill', 'set', 'dataView'],
    ...['read', 'write', 'look', 'mutate', 'push', 'replace', 'pause'],
  ),
  offset,
  value,
);
const ops = (maxLength) => fc.array(op, { minLength: 1, maxLength });
const biosCore = fc.record({
  kernel: fc.constant('SYS/BIOS'),
  tasks: fc.tuple(ops(2)),
  handler: fc.constant(undefined),
});
const designs = fc.record({
  time: fc.constant('exact'),
  cores: fc.oneof(
    { weight: 3, arbitrary: fc.tuple(biosCore, biosCore) },
    fc.tuple(fc.record({ kernel: fc.constant('Linux'), tasks: fc.tuple(ops(3), ops(2)) })),
    fc.tuple(
      fc.record({ kernel: fc.constant('SYS/BIOS'), tasks: fc.tuple(ops(3)), handler: ops(1) }),
    ),
  ),
});

/** Threads that reach one block and one object in every way that there is, and log what they see. */
function modelOf({ cores }) {
  let logs;
  const ipc = { regions: [{ id: 0, len: 4096, createHeap: false }] };
  const system = defineSystem({ name: 'direct', ipc }, (system) => {
    const variable = system.shared('variable', { inner: { n: 0 }, list: [] });
    logs = {};
    cores.forEach(({ kernel, tasks, handler }, index) => {
      // The cores boot in turn, so that brute force spends its schedules on the accesses.
      const cpu = system.processor(`cpu${index}`, { kernel, boot: `${index}us` });
      const idle = cpu.semaphore('idle');
      let block;
      cpu.main(function* () {
        block = yield* cpu.sharedRegion.blockAt(cpu.sharedRegion.getEntry(0).base + 2048, 256);
      });
      const bodyOf = (name, list) => {
        const log = (logs[`${index}.${name}`] = []);
        let [view, object] = [];
        const onView = {
          load: (at) => log.push(view[at]),
          store: (at, n) => (view[at] = n),
          add: (at) => log.push(view[at]++),
          fill: (_, n) => view.fill(n),
          set: (at, n) => view.subarray(at).set([n, n]),
          dataView: (at, n) => new DataView(view.buffer, view.byteOffset).setUint32(at, n, true),
        };
        const onObject = {
          look: () => log.push(JSON.stringify(object)),
          mutate: (_, n) => (object.inner.n += n),
          push: (_, n) => object.list.push(n),
        };
        const calls = {
          read: (at) => block.read(at),
          write: (at, n) => block.write(at, n),
          replace: (_, n) => variable.write({ inner: { n }, list: [] }),
          pause: () => idle.post(),
        };
        return function* () {
          if (cores.length > 1) yield* work(`${10 - index}us`);
          for (const [kind, ...args] of list) {
            if (kind in calls) log.push(yield* calls[kind](...args));
            else if (kind in onView) {
              if (view) yield* idle.post();
              else view = yield* block.bytes();
              onView[kind](...args);
            } else {
              if (object) yield* idle.post();
              else object = yield* variable.read();
              onObject[kind](...args);
            }
          }
        };
      };
      tasks.forEach((list, i) => cpu.task(`task${i}`, bodyOf(`task${i}`, list)));
      if (handler) cpu.hwi('handler', { at: [0] }, bodyOf('handler', handler));
    });
  });
  return { system, outcome: () => JSON.stringify(logs) };
}

test(
  'with views and shared objects, the reduced search reaches exactly the outcomes of brute force',
  { tags: 'slow' },
  () => {
    const totals = { brute: 0, reduced: 0, racy: 0 };
    fc.assert(
      fc.property(designs, (design) => {
        const found = outcomesOf(design, BRUTE_LIMIT, modelOf(design));
        fc.pre(found !== undefined);
        const { brute, reduced, sharded } = found;
        expect(reduced.outcomes).toEqual(brute.outcomes);
        expect(sharded.outcomes).toEqual(brute.outcomes);
        totals.brute += brute.executions;
        totals.reduced += reduced.executions;
        totals.racy += Number(brute.outcomes.size > 1);
      }),
      { seed: Number(process.env.SEED ?? 1), numRuns: SYSTEMS },
    );
    if (process.env.SYSTEMS) console.log(totals);
    expect(totals.racy).toBeGreaterThan(0);
    expect(totals.reduced).toBeLessThan(totals.brute);
  },
);
