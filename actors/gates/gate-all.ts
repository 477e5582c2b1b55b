import type { EffectOf } from '../../machines/effects.js';
import { gateAllMachine } from '../../machines/gates/gate-all.js';
import type { Origin } from '../runtime/entity.js';
import { FIRST, GateActor, NESTED, type GateEnvelope, type Qualities } from './gate.js';

export class GateAllActor extends GateActor<typeof gateAllMachine> {
  readonly qualities: Qualities = { blocking: false, preempting: false, other: false };
  private hwiKey = 0;
  private swiKey = 0;

  constructor(origin: Origin) {
    super('gateAll', origin, gateAllMachine);
  }

  protected perform(effect: EffectOf<typeof gateAllMachine>, envelope: GateEnvelope): void {
    const { scheduler } = this.core!;
    const { caller } = envelope;
    const { id, hwiKey } = this;
    switch (effect) {
      case 'disableBoth':
        this.swiKey = scheduler.disable('swi', id);
        this.hwiKey = scheduler.disable('hwi', id);
        return this.beginEntry(caller, FIRST);
      case 'restoreBoth':
        this.endAllEntries();
        scheduler.restore('swi', this.swiKey, id);
        scheduler.restore('hwi', hwiKey, id);
        return caller.onResume(() =>
          this.tell({ type: 'returned', isKeyOverwritten: this.hwiKey > hwiKey }, envelope),
        );
      case 'nest':
        return this.beginEntry(caller, NESTED);
      case 'unnest':
        return this.endNestedEntry(caller);
      case 'disableHwisAgain':
        scheduler.disable('hwi', id);
        return this.bus.report({
          kind: 'interrupts-left-off',
          threads: [caller.id],
          objects: [id],
          message: `${caller.id} came back from leaving ${id} with interrupts off: a thread that it released entered the gate with interrupts already off, and overwrote the saved key.`,
          cure: 'This is a defect of GateAll. Give that other thread a gate of its own, or use GateHwi.',
        });
      default:
        return this.performShared(effect, envelope);
    }
  }
}
