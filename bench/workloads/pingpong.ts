import assert from 'node:assert/strict';
import { defineSystem, simulate } from 'procsync';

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
