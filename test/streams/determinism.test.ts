import { readTrace, simulate } from 'procsync';
import { expect, test, vi } from 'vitest';
import * as xstate from 'xstate';
import { withoutTransitionCache } from '../../machines/transitions.js';
import { everything, traceOf } from './traced.js';

vi.mock('xstate', { spy: true });

const until = '8ms';

test('two runs with one seed write the same trace, and another seed writes another', () => {
  const events = (seed) => traceOf(everything, { seed, until }).split('\n').slice(1);
  expect(events(5)).toEqual(events(5));
  expect(events(6)).not.toEqual(events(5));
});

test('the trace is the same with the transition cache off', () => {
  const computed = vi.mocked(xstate.transition);
  const run = () => traceOf(everything, { until });
  run();
  computed.mockClear();
  const cached = run();
  expect(computed).not.toHaveBeenCalled();

  expect(withoutTransitionCache(run)).toBe(cached);
  expect(computed.mock.calls.length).toBeGreaterThan(200);
  const charts = readTrace(cached).events.filter(({ type }) => type === 'chart');
  expect(charts.length).toBeGreaterThanOrEqual(17);
});

test('watching a run does not change its result', { tags: 'slow' }, () => {
  for (const seed of [1, 2, 3]) {
    const options = { seed, until: '15ms' };
    const unwatched = simulate(everything, options);
    expect(simulate(everything, { ...options, trace: () => {} })).toEqual(unwatched);
    expect(simulate(everything, { ...options, observe: (all) => all.subscribe() })).toEqual(
      unwatched,
    );
  }
});
