import { defineSystem, orThrow, sleep, type SystemDefinition } from 'procsync';
import { connect } from './connect.js';

/**
 * Two cores each need the DMA gate and the bus gate, and take them in opposite orders. If both get
 * their first, both spin for ever. The cure is one order for everyone.
 */
export function lockOrder(dspTakesFirst: 'bus' | 'dma'): SystemDefinition {
  return defineSystem({ name: 'lock-order' }, (system) => {
    const arm = system.processor('arm');
    const dsp = system.processor('dsp');
    const [armFrame, dspFrame] = [arm.semaphore('frame'), dsp.semaphore('frame')];
    arm.hwi('vsync', { at: ['20ms'] }, () => armFrame.post());
    dsp.hwi('vsync', { at: ['20ms'] }, () => dspFrame.post());

    arm.task('main', function* () {
      yield* connect(arm, dsp);
      const dma = orThrow(yield* arm.gateMP.create({ name: 'dma' }));
      const bus = orThrow(yield* arm.gateMP.create({ name: 'bus' }));
      yield* armFrame.pend();
      yield* dma.hold(() => bus.hold(function* () {}));
    });

    dsp.task('main', function* () {
      yield* connect(dsp, arm);
      yield* sleep(5);
      const dma = orThrow(yield* dsp.gateMP.open('dma'));
      const bus = orThrow(yield* dsp.gateMP.open('bus'));
      yield* dspFrame.pend();
      const [outer, inner] = dspTakesFirst === 'bus' ? [bus, dma] : [dma, bus];
      yield* outer.hold(() => inner.hold(function* () {}));
    });
  });
}

export default lockOrder('bus');
