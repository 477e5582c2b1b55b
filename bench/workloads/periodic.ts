import assert from 'node:assert/strict';
import { defineSystem, simulate, sleep, work } from 'procsync';

export const TASKS = 50;
const periodOf = (task: number): number => 10 + task;

export function jobsUntil(horizon: number): number {
  const counts = Array.from({ length: TASKS }, (_, task) => Math.ceil(horizon / periodOf(task)));
  return counts.reduce((sum, count) => sum + count);
}

/** Rate-monotonic tasks with periods of 10 to 59 ms, two to a priority, which load the CPU to 70%. */
export function periodic(horizon: number): void {
  const system = defineSystem({ name: 'periodic' }, (system) => {
    const cpu = system.processor('cpu', { taskPriorities: 32 });
    for (let task = 0; task < TASKS; task++) {
      const period = periodOf(task);
      const length = `${14 * period}us`;
      cpu.task(`task${task}`, { priority: 31 - (task >> 1) }, function* () {
        for (let release = 0; release < horizon; release += period) {
          yield* sleep(Math.max(0, release - (yield* cpu.getTicks())));
          yield* work(length);
        }
      });
    }
  });
  const { end, findings, threads } = simulate(system, { until: horizon + 1000 });
  const jobs = threads.reduce((sum, { activations }) => sum + activations, 0);
  assert.deepEqual(
    { end, findings, jobs },
    { end: 'finished', findings: [], jobs: jobsUntil(horizon) },
  );
}
