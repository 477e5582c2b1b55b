import { coldSeconds } from '../installed.js';
import { liveHeap, medians, printRates, simpy, target } from '../measure.js';
import { printProfile } from '../profile.js';
import { pingPong } from '../workloads/pingpong.js';

const TRIPS = 1_000_000;

export default function run(): boolean {
  const rates = medians({
    procsync: () => TRIPS / coldSeconds('pingpong', TRIPS),
    'SimPy, Container': () => simpy('pingpong.py', 'container', TRIPS / 10),
    'SimPy, hand-made events': () => simpy('pingpong.py', 'events', TRIPS / 4),
  });
  printRates('round trips per CPU second', rates);
  printProfile('workloads.js', 'pingpong', TRIPS);

  // A round trip is four calls, so this is ten million of them.
  const heap: number[] = [];
  pingPong(2_500_000, (trip) => void ((trip + 1) % 250_000 === 0 && heap.push(liveHeap())));
  const growth = (Math.max(...heap) - heap[0]!) / 1e6;
  return [
    target(rates.procsync >= 5 * rates['SimPy, Container'], "5 times as fast as SimPy's Container"),
    target(
      growth < 1,
      `flat memory: the heap grew ${growth.toFixed(2)} MB from 1 to 10 million calls`,
    ),
  ].every(Boolean);
}
