import { defineSystem, type SystemDefinition } from 'procsync';
import { connect, created, opened } from './connect.js';

/**
 * Two cores each need the DMA gate and the bus gate, and take them in opposite orders. If both get
 * their first, both spin for ever. The cure is one order for everyone.
 */
export function lockOrder(dspTakesFirst: 'bus' | 'dma'): SystemDefinition {
  return defineSystem({ name: 'lock-order' }, (system) => {
    const arm = system.processor('arm');
    const dsp = system.processor('dsp');
    const start = '10ms';

    arm.task('main', function* () {
      yield* connect(arm, dsp);
      const dma = created(yield* arm.gateMP.create({ name: 'dma' }));
      const bus = created(yield* arm.gateMP.create({ name: 'bus' }));
      yield* armFrame.pend();
      yield* dma.hold(() => bus.hold(function* () {}));
    });

    dsp.task('main', function* () {
      yield* connect(dsp, arm);
      yield* dspFrame.pend();
      const dma = yield* opened(() => dsp.gateMP.open('dma'));
      const bus = yield* opened(() => dsp.gateMP.open('bus'));
      const [outer, inner] = dspTakesFirst === 'bus' ? [bus, dma] : [dma, bus];
      yield* outer.hold(() => inner.hold(function* () {}));
    });

    const [armFrame, dspFrame] = [arm.semaphore('frame'), dsp.semaphore('frame')];
    arm.hwi('vsync', { at: [start] }, () => armFrame.post());
    dsp.hwi('vsync', { at: [start] }, () => dspFrame.post());
  });
}

export default lockOrder('bus');
