import { coldSeconds } from '../installed.js';
import { medians, printRates, simpy, target } from '../measure.js';
import { printProfile } from '../profile.js';
import { jobsUntil, TASKS } from '../workloads/periodic.js';

export default function run(): boolean {
  const peer = (style: string): number =>
    simpy('periodic.py', style, TASKS, 15_000, jobsUntil(15_000));
  const rates = medians({
    procsync: () => jobsUntil(200_000) / coldSeconds('periodic', 200_000),
    'SimPy, PreemptiveResource': () => peer('resource'),
    'SimPy, hand-made events': () => peer('events'),
  });
  printRates('jobs per CPU second', rates);
  printProfile('workloads.js', 'periodic', 200_000);
  return target(
    rates.procsync >= 5.4 * rates['SimPy, PreemptiveResource'],
    "5.4 times as fast as SimPy's PreemptiveResource",
  );
}
