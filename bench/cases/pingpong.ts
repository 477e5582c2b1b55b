import assert from 'node:assert/strict';
import { defineSystem, simulate } from 'procsync';
import { cpuSeconds, liveHeap, medians, printRates, simpy, target } from '../measure.js';

const TRIPS = 1_000_000;

export function pingPong(trips: number, onTrip?: (trip: number) => void): void {
  const system = defineSystem({ name: 'ping-pong' }, (system) => {
    const cpu = system.processor('cpu');
    const [ping, pong] = [cpu.semaphore('ping'), cpu.semaphore('pong')];
    cpu.task('returner', function* () {
      for (let trip = 0; trip < trips; trip++) {
        yield* ping.pend();
        yield* pong.post();
      }
    });
    cpu.task('server', function* () {
      for (let trip = 0; trip < trips; trip++) {
        yield* ping.post();
        yield* pong.pend();
        onTrip?.(trip);
      }
    });
  });
  const { end, findings } = simulate(system, { stepLimit: 5 * trips });
  assert.deepEqual({ end, findings }, { end: 'finished', findings: [] });
}

export default function run(): boolean {
  const rates = medians({
    procsync: () => TRIPS / cpuSeconds(() => pingPong(TRIPS)),
    'SimPy, Container': () => simpy('pingpong.py', 'container', TRIPS / 10),
    'SimPy, hand-made events': () => simpy('pingpong.py', 'events', TRIPS / 4),
  });
  printRates('round trips per CPU second', rates);

  // A round trip is four calls, so this is ten million of them.
  const heap: number[] = [];
  pingPong(2_500_000, (trip) => void ((trip + 1) % 250_000 === 0 && heap.push(liveHeap())));
  const growth = (Math.max(...heap) - heap[0]!) / 1e6;
  return [
    ...[3, 5].map((lead) =>
      target(
        rates.procsync >= lead * rates['SimPy, Container'],
        `${lead} times as fast as SimPy's Container`,
      ),
    ),
    target(
      growth < 1,
      `flat memory: the heap grew ${growth.toFixed(2)} MB from 1 to 10 million calls`,
    ),
  ].every(Boolean);
}
