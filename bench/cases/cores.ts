import { coldSeconds } from '../installed.js';
import { medians, printTable, target } from '../measure.js';

/** For each core. */
const JOBS = 10_000;
const SKEWS = { 'at the same instants': 0, 'each at its own instants': 7001 };

export default function run(): boolean {
  const rows = Object.entries(SKEWS).map(([name, skew]) => ({
    name,
    ...medians(
      {
        few: () => coldSeconds('cores', 6, JOBS, skew),
        // As much work as the larger run, so that the warm-up weighs the same in both.
        long: () => coldSeconds('cores', 6, 10 * JOBS, skew),
        many: () => coldSeconds('cores', 60, JOBS, skew),
      },
      3,
    ),
  }));
  printTable([
    ['CPU seconds', '6 cores', '60 cores', 'ratio', 'a job among 60, over one among 6'],
    ...rows.map(({ name, few, long, many }) => [
      name,
      few.toFixed(2),
      many.toFixed(2),
      (many / few).toFixed(1),
      (many / long).toFixed(2),
    ]),
  ]);
  return target(
    rows.every(({ few, many }) => many <= 12 * few),
    'ten times the cores take at most 12 times as long',
  );
}
