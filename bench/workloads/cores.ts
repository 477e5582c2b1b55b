import assert from 'node:assert/strict';
import { defineSystem, simulate, work } from 'procsync';

/**
 * On each core, an interrupt wakes a task `jobs` times, which works and passes on to a second task.
 * With a `skew` of 0 all cores act at the same instants; with another, in nanoseconds, each at its own.
 */
export function cores(count: number, jobs: number, skew: number): void {
  const system = defineSystem({ name: 'cores' }, (system) => {
    for (let core = 0; core < count; core++) {
      const cpu = system.processor(`core${core}`);
      const [sampled, filtered] = [cpu.semaphore('sampled'), cpu.semaphore('filtered')];
      cpu.hwi('sample', { every: '1ms', offset: `${1000 + skew * core}ns` }, () => sampled.post());
      cpu.task('filter', { priority: 2, daemon: true }, function* () {
        while (yield* sampled.pend()) {
          yield* work('300us');
          yield* filtered.post();
        }
      });
      cpu.task('log', { daemon: true }, function* () {
        while (yield* filtered.pend()) yield* work('200us');
      });
    }
  });
  const { findings, threads } = simulate(system, { until: `${jobs}ms` });
  const logged = threads.filter(({ thread }) => thread.endsWith('.log'));
  assert.deepEqual(
    { findings, jobs: logged.map(({ activations }) => activations) },
    { findings: [], jobs: Array<number>(count).fill(jobs) },
  );
}
