import { gateHwiMachine, gateSwiMachine, gateTaskMachine } from '../../machines/gates/lock-gate.js';
import type { Lock } from '../../machines/kernel/scheduler.js';
import type { OfCore } from '../kernel/core.js';
import { keyOf } from '../kernel/scheduler.js';
import { defineObject, type Definition } from '../runtime/definition.js';
import type { Waiter } from '../runtime/waiter.js';
import { admit, anyGate, endEntry, type GateTypes, type Leave } from './entries.js';

export interface LockGateTypes extends GateTypes {
  readonly settings: GateTypes['settings'] & OfCore;
}

/** One of the scheduler's locks, whose key is the gate's. */
function lockGate(machine: typeof gateHwiMachine, lock: Lock): Definition<LockGateTypes> {
  return defineObject<LockGateTypes, typeof gateHwiMachine>({
    ...anyGate,
    kind: machine.id,
    machine,
    effects: {
      ...anyGate.effects,
      disable(self, _, caller: Waiter) {
        const { core } = self.settings;
        const key = keyOf(core, lock);
        self.send(core.scheduler, { type: 'disable', lock });
        admit(self, caller, key);
      },
      restore(self, { key }: Leave, caller: Waiter) {
        endEntry(self, caller);
        self.send(self.settings.core.scheduler, { type: 'restore', lock, key });
      },
    },
  });
}

export const gateHwi = /* @__PURE__ */ lockGate(gateHwiMachine, 'hwi');
export const gateSwi = /* @__PURE__ */ lockGate(gateSwiMachine, 'swi');
export const gateTask = /* @__PURE__ */ lockGate(gateTaskMachine, 'task');
