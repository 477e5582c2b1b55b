import { gateAllMachine } from '../../machines/gates/gate-all.js';
import type { OfCore } from '../kernel/core.js';
import { keyOf } from '../kernel/scheduler.js';
import { defineObject } from '../runtime/definition.js';
import type { Waiter } from '../runtime/waiter.js';
import { admit, anyGate, endAllEntries, FIRST, type GateTypes } from './entries.js';

export interface GateAllTypes extends Omit<GateTypes, 'event'> {
  readonly settings: GateTypes['settings'] & OfCore;
  readonly record: GateTypes['record'] & { hwiKey: number; swiKey: number };
  /** The leaver runs again. `hwiKey` is the one that it left with. */
  readonly event: GateTypes['event'] | { readonly type: 'returned'; readonly hwiKey: number };
}

export const gateAll = /* @__PURE__ */ defineObject<GateAllTypes, typeof gateAllMachine>({
  ...anyGate,
  kind: 'gateAll',
  machine: gateAllMachine,
  initial: () => ({ ...anyGate.initial(), hwiKey: 0, swiKey: 0 }),
  facts: {
    ...anyGate.facts,
    returned: ({ record }, { hwiKey }) => ({ isKeyOverwritten: record.hwiKey > hwiKey }),
  },
  effects: {
    ...anyGate.effects,
    disableBoth(self, _, caller: Waiter) {
      const { core } = self.settings;
      self.record.swiKey = keyOf(core, 'swi');
      self.record.hwiKey = keyOf(core, 'hwi');
      self.send(core.scheduler, { type: 'disable', lock: 'swi' });
      self.send(core.scheduler, { type: 'disable', lock: 'hwi' });
      admit(self, caller, FIRST);
    },
    restoreBoth(self, _, caller: Waiter) {
      const { scheduler } = self.settings.core;
      const { swiKey, hwiKey } = self.record;
      endAllEntries(self);
      self.send(scheduler, { type: 'restore', lock: 'swi', key: swiKey });
      self.send(scheduler, { type: 'restore', lock: 'hwi', key: hwiKey });
      self.send(caller, { type: 'continue', event: { type: 'returned', hwiKey } });
    },
    disableHwisAgain(self, _, caller: Waiter) {
      const { bus, id } = self;
      self.send(self.settings.core.scheduler, { type: 'disable', lock: 'hwi' });
      bus.report({
        kind: 'interrupts-left-off',
        threads: [caller.id],
        objects: [id],
        message: `${caller.id} came back from leaving ${id} with interrupts off: a thread that it released entered the gate with interrupts already off, and overwrote the saved key.`,
        cure: 'This is a defect of GateAll. Give that other thread a gate of its own, or use GateHwi.',
      });
    },
  },
});
