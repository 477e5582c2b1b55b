import fc from 'fast-check';
import { defineSystem, simulate, work } from 'procsync';
import { expect, test } from 'vitest';
import { statisticsOf, US } from '../support/model.js';

/** Each divides the hyperperiod. Times are in µs. */
const PERIODS = [400, 500, 600, 1000, 1200, 1500, 2000, 3000, 6000];
const HYPERPERIOD = 6000;

const sum = (values) => values.reduce((a, b) => a + b, 0);

/** The most urgent first, in any order of period, using up to the whole CPU. */
const taskSets = fc
  .tuple(
    fc.array(
      fc.record({ period: fc.constantFrom(...PERIODS), weight: fc.integer({ min: 1, max: 9 }) }),
      {
        minLength: 1,
        maxLength: 6,
      },
    ),
    fc.integer({ min: 50, max: 100 }),
    fc.constantFrom(1, 10),
  )
  .map(([tasks, load, grain]) => {
    const weights = sum(tasks.map(({ weight }) => weight));
    return tasks.map(({ period, weight }) => ({
      period,
      cost: grain * Math.floor((period * weight * load) / (100 * weights * grain)) || 1,
    }));
  });

/**
 * The fixed-priority recurrence w = (q + 1)C + Σ⌈w / T⌉C, over each job q of the busy period, so
 * that it also holds for a response longer than the period.
 */
function worstResponse({ period, cost }, moreUrgent) {
  let worst = 0;
  for (let job = 0, end = 0; job === 0 || end > job * period; job++) {
    for (let last = -1; end !== last;) {
      last = end;
      const preemption = sum(moreUrgent.map((each) => Math.ceil(last / each.period) * each.cost));
      end = (job + 1) * cost + preemption;
    }
    worst = Math.max(worst, end - job * period);
  }
  return worst;
}

const modelOf = (tasks) =>
  defineSystem({ name: 'periodic' }, (system) => {
    const cpu = system.processor('cpu');
    for (const [i, { period, cost }] of tasks.entries()) {
      const released = cpu.semaphore(`released${i}`);
      cpu.hwi(`timer${i}`, { every: `${period}us`, offset: 0 }, () => released.post());
      cpu.task(`task${i}`, { priority: 15 - i }, function* () {
        while (yield* released.pend()) yield* work(`${cost}us`);
      });
    }
  });

test('worst response times equal the fixed-priority formula', { tags: 'slow' }, () => {
  fc.assert(
    fc.property(taskSets, (tasks) => {
      const result = simulate(modelOf(tasks), { until: `${2 * HYPERPERIOD}us` });
      expect(tasks.map((_, i) => statisticsOf(result, `cpu.task${i}`).response.worst / US)).toEqual(
        tasks.map((task, i) => worstResponse(task, tasks.slice(0, i))),
      );
    }),
    { seed: 1997, numRuns: 100 },
  );
});
