import fc from 'fast-check';
import { expect, test } from 'vitest';
import { designs } from './generated.js';
import { outcomesOf } from './outcomes.js';

/** `SYSTEMS=500 BRUTE_LIMIT=20000 npx vitest run test/checker/reduction` is the long form. */
const SYSTEMS = Number(process.env.SYSTEMS ?? 40);
const BRUTE_LIMIT = Number(process.env.BRUTE_LIMIT ?? 400);

test(
  'the reduced search reaches exactly the outcomes of brute force, which include those of run',
  { tags: 'slow' },
  () => {
    const totals = { brute: 0, reduced: 0, multicore: 0 };
    fc.assert(
      fc.property(designs, (design) => {
        const found = outcomesOf(design, BRUTE_LIMIT);
        fc.pre(found !== undefined);
        const { brute, reduced, sharded, seeded } = found;
        expect(reduced.outcomes).toEqual(brute.outcomes);
        expect(sharded.outcomes).toEqual(brute.outcomes);
        expect([...seeded].filter((outcome) => !brute.outcomes.has(outcome))).toEqual([]);
        totals.brute += brute.executions;
        totals.reduced += reduced.executions;
        totals.multicore += Number(design.cores.length > 1);
      }),
      { seed: Number(process.env.SEED ?? 1), numRuns: SYSTEMS },
    );
    if (process.env.SYSTEMS) console.log(totals);
    expect(totals.multicore).toBeGreaterThan(0);
    expect(totals.reduced).toBeLessThan(totals.brute);
  },
);

test('a core may be slow to boot because of work that another begins after it in the default order', () => {
  const coreWith = (...ops) => ({ kernel: 'SYS/BIOS', tasks: [{ priority: 1, ops }], hwis: [] });
  const cores = [
    coreWith(['pend', 0, 2], ['receive', 1]),
    coreWith(['work', '500us'], ['pend', 0]),
  ];
  const { brute, reduced } = outcomesOf({ time: 'near', cores }, 10_000);
  expect(brute.outcomes.size).toBe(2);
  expect(reduced.outcomes).toEqual(brute.outcomes);
});

test(
  'an interrupt that only posts a Swi, or may be raised again while it waits, lands everywhere',
  { tags: 'slow' },
  () => {
    const tasks = [{ priority: 2, ops: [['guarded', 'hwiGate', 1]] }];
    const hwis = [
      { arrival: { at: [1, 2] }, priority: 1, ops: [['postSwi']] },
      { arrival: { at: [1] }, priority: 1, ops: [['write', 1, 0], ['postSwi']] },
    ];
    const { brute, reduced } = outcomesOf(
      { time: 'near', cores: [{ kernel: 'SYS/BIOS', tasks, hwis }] },
      10_000,
    );
    expect(reduced.outcomes).toEqual(brute.outcomes);
  },
);
