import type { EffectOf } from '../../machines/effects.js';
import { gateNullMachine } from '../../machines/gates/gate-null.js';
import type { Origin } from '../runtime/entity.js';
import { GateActor, NESTED, type GateEnvelope, type Qualities } from './gate.js';

export class GateNullActor extends GateActor<typeof gateNullMachine> {
  readonly qualities: Qualities = { blocking: false, preempting: false, other: false };

  constructor(origin: Origin) {
    super('gateNull', origin, gateNullMachine);
  }

  protected perform(effect: EffectOf<typeof gateNullMachine>, { caller }: GateEnvelope): void {
    if (effect === 'nest') this.beginEntry(caller, NESTED);
    else this.endEntry(caller);
  }
}
