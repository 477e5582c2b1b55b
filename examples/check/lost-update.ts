import assert from 'node:assert';
import { defineSystem, sleep, type SystemDefinition } from 'procsync';

/**
 * An interrupt counts pulses, and a task collects the count. No run shows anything wrong, but a
 * pulse that comes between the task's read and its write is lost. The cure is a GateHwi.
 */
export function lostUpdate(gate: 'gateNull' | 'gateHwi'): SystemDefinition {
  return defineSystem({ name: 'lost-update' }, (system) => {
    const mcu = system.processor('mcu');
    const pending = system.shared('pending', 0);
    const guard = mcu[gate]('guard');

    mcu.hwi('pulse', { at: ['1ms', '2ms'] }, function* () {
      yield* pending.write((yield* pending.read()) + 1);
    });

    mcu.task('meter', function* () {
      let total = 0;
      for (let round = 0; round < 2; round++) {
        yield* sleep(2);
        const key = yield* guard.enter();
        total += yield* pending.read();
        yield* pending.write(0);
        yield* guard.leave(key);
      }
      assert(total === 2, `it counted ${total} of 2 pulses`);
    });
  });
}

export default lostUpdate('gateNull');
