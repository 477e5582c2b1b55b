import { defineSystem, sleep, type SystemDefinition } from 'procsync';
import { connect } from './connect.js';

const GO = 10;

/**
 * Once attached, the host tells the DSP to go. If the host gets there before the DSP has registered
 * for the event, the event is refused, nobody looks at the status, and the DSP waits for ever. The
 * cure is to send until it is taken.
 */
export function bootOrder(retries: boolean): SystemDefinition {
  return defineSystem({ name: 'boot-order' }, (system) => {
    const dsp = system.processor('dsp');
    const host = system.processor('host');
    const go = dsp.semaphore('go');

    dsp.task('main', function* () {
      yield* connect(dsp, host);
      yield* dsp.notify.registerEvent(host, GO, () => go.post());
      yield* go.pend();
    });

    host.task('main', function* () {
      yield* connect(host, dsp);
      while ((yield* host.notify.sendEvent(dsp, GO, 0)) !== 'S_SUCCESS' && retries) yield* sleep(1);
    });
  });
}

export default bootOrder(false);
