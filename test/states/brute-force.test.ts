import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Reduction } from '../../checker/states/reduction.js';
import { designs, modelOf } from './generated.js';
import { sampleSchedules, tryEverySchedule, visitStates } from './harness.js';

/** `npm run test:search` compares 500. */
const SYSTEMS = Number(process.env.SYSTEMS ?? 20);
const SEED = Number(process.env.SEED ?? 1);
const MOST_STATES = Number(process.env.MOST_STATES ?? 500);

/** Holds a reduction to a search that takes every move, and that to schedules that remember nothing. */
function compare(reduction, numRuns) {
  const totals = { brute: 0, reduced: 0, multicore: 0, stuck: 0, exhausted: 0 };
  const property = fc.property(designs, fc.boolean(), (design, isNarrow) => {
    const [system, { time }] = [modelOf(design), design];
    const brute = visitStates(system, { time, isNarrow, reduction: () => null, most: MOST_STATES });
    expect(brute.reason).toBeUndefined();
    fc.pre(brute.outcome === 'closed');
    const reduced = visitStates(system, { time, isNarrow, reduction });
    expect(reduced.outcome).toBe('closed');
    expect(reduced.seen).toEqual(brute.seen);
    totals.brute += brute.count;
    totals.reduced += reduced.count;
    totals.multicore += Number(design.cores.length > 1);
    totals.stuck += Number([...brute.seen].some((each) => each.startsWith('stuck')));
    if (isNarrow) return;
    const sampled = sampleSchedules(system, { time, horizon: 20e6, count: 4 });
    expect([...sampled].filter((each) => !brute.seen.has(each))).toEqual([]);
    const loops = JSON.stringify(design).match(/sleeping|busy|every|await/);
    const all = loops ? undefined : tryEverySchedule(system, { time, most: 300 });
    if (all) expect(brute.seen).toEqual(all);
    totals.exhausted += Number(all !== undefined);
  });
  fc.assert(property, { seed: SEED, numRuns, endOnFailure: !process.env.SHRINK });
  return totals;
}

test(
  'the search gives the findings, the stuck tasks and the values of brute force',
  { tags: 'slow' },
  () => {
    const totals = compare(() => new Reduction(), SYSTEMS);
    if (process.env.SYSTEMS) console.log(totals);
    expect(totals.multicore).toBeGreaterThan(SYSTEMS / 2);
    expect(totals.reduced).toBeLessThan(totals.brute);
  },
);

test('the comparison fails without the cycle condition', { tags: 'slow' }, () => {
  class Careless extends Reduction {
    closeCycle() {}
  }
  expect(() => compare(() => new Careless(), 500)).toThrow('Property failed');
});
