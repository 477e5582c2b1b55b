import { defineSystem, orThrow, sleep, work, type SystemDefinition } from 'procsync';
import { connect } from './connect.js';

/**
 * The DSP's watchdog bites at 12 ms. Its update is usually over by then, but a slow one dies inside
 * the gate, and the host spins on it for ever. The cure is for the host, which knows of the crash,
 * to recover the gate.
 */
export function abandonedGate(recovers: boolean): SystemDefinition {
  // A design that recovers the gate expects a dead holder. A hang would still be an error.
  const findings = { 'gate-mp-abandoned': recovers ? 'note' : 'error' } as const;
  return defineSystem({ name: 'abandoned-gate', findings }, (system) => {
    const host = system.processor('host');
    const dsp = system.processor('dsp');
    dsp.fault({ kind: 'crash', at: '12ms' });

    host.task('main', function* () {
      yield* connect(host, dsp);
      const table = orThrow(yield* host.gateMP.create({ name: 'table' }));
      yield* sleep(20);
      if (recovers) yield* table.recover(dsp);
      yield* table.hold(() => work('100us'));
    });

    dsp.task('main', function* () {
      yield* connect(dsp, host);
      yield* sleep(10 - (yield* dsp.getTicks()));
      const table = orThrow(yield* dsp.gateMP.open('table'));
      yield* table.hold(() => work({ min: '100us', max: '2.1ms' }));
    });
  });
}

export default abandonedGate(false);
