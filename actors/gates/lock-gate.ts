import type { EffectOf } from '../../machines/effects.js';
import { gateHwiMachine, gateSwiMachine, gateTaskMachine } from '../../machines/gates/lock-gate.js';
import type { Lock } from '../../machines/kernel/scheduler.js';
import type { Origin } from '../runtime/entity.js';
import { GateActor, type GateEnvelope, type Qualities } from './gate.js';

type Machine = typeof gateHwiMachine;

const MACHINES = { hwi: gateHwiMachine, swi: gateSwiMachine, task: gateTaskMachine };

/** GateHwi, GateSwi or GateTask: one of the scheduler's locks, whose key is the gate's. */
export class LockGateActor extends GateActor<Machine> {
  readonly qualities: Qualities;

  constructor(
    origin: Origin,
    private readonly lock: Lock,
  ) {
    super(MACHINES[lock].id, origin, MACHINES[lock]);
    this.qualities = { blocking: false, preempting: lock !== 'hwi', other: false };
  }

  protected perform(effect: EffectOf<Machine>, envelope: GateEnvelope): void {
    const { scheduler } = this.core!;
    switch (effect) {
      case 'disable':
        return this.beginEntry(envelope.caller, scheduler.disable(this.lock, this.id));
      case 'restore':
        this.endEntry(envelope.caller);
        return scheduler.restore(this.lock, envelope.value, this.id);
      default:
        return this.performShared(effect, envelope);
    }
  }
}
