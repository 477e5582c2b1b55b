import { gateNullMachine } from '../../machines/gates/gate-null.js';
import { defineObject } from '../runtime/definition.js';
import type { Waiter } from '../runtime/waiter.js';
import { admit, anyGate, endEntry, type GateTypes } from './entries.js';

export interface GateNullTypes extends GateTypes {
  /** `key` is what every enter gives. */
  readonly settings: GateTypes['settings'] & { readonly key: number };
}

export const gateNull = /* @__PURE__ */ defineObject<GateNullTypes, typeof gateNullMachine>({
  ...anyGate,
  kind: 'gateNull',
  machine: gateNullMachine,
  effects: {
    nest: (self, _, caller: Waiter) => admit(self, caller, self.settings.key),
    unnest: (self, _, caller: Waiter) => endEntry(self, caller),
  },
});
