import { coldSeconds } from '../installed.js';
import { medians, printTable, simpy, target, whole } from '../measure.js';
import { printProfile } from '../profile.js';

const MESSAGES = 200_000;
/** How many requests may be unanswered, and so how many blocks the pool has. */
const WINDOWS = [1, 16];

export default function run(): boolean {
  const results = WINDOWS.map((window) => ({
    window,
    ...medians({
      procsync: () => MESSAGES / coldSeconds('messages', MESSAGES, window),
      SimPy: () => simpy('messages.py', MESSAGES / 4, window),
    }),
  }));
  printTable([
    ['messages per CPU second', 'procsync', 'SimPy', 'procsync is'],
    ...results.map(({ window, procsync, SimPy }) => [
      `${window} in flight`,
      whole(procsync),
      whole(SimPy),
      `${(procsync / SimPy).toFixed(2)}×`,
    ]),
  ]);
  printProfile('workloads.js', 'messages', MESSAGES, 1);
  return results
    .map(({ window, procsync, SimPy }) =>
      target(procsync >= 1.5 * SimPy, `1.5 times as fast as SimPy, with ${window} in flight`),
    )
    .every(Boolean);
}
