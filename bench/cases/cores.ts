import { coldSeconds } from '../installed.js';
import { medians, printTable, target } from '../measure.js';

/** For each core. With far fewer, V8's warm-up would be most of the smaller run, and flatter the ratio. */
const JOBS = 10_000;
const SKEWS = { 'at the same instants': 0, 'each at its own instants': 7001 };

export default function run(): boolean {
  const rows = Object.entries(SKEWS).map(([name, skew]) => ({
    name,
    ...medians(
      {
        few: () => coldSeconds('cores', 6, JOBS, skew),
        many: () => coldSeconds('cores', 60, JOBS, skew),
      },
      3,
    ),
  }));
  printTable([
    ['CPU seconds', '6 cores', '60 cores', 'ratio'],
    ...rows.map(({ name, few, many }) => [
      name,
      few.toFixed(2),
      many.toFixed(2),
      (many / few).toFixed(1),
    ]),
  ]);
  return target(
    rows.every(({ few, many }) => many <= 12 * few),
    'ten times the cores take at most 12 times as long',
  );
}
