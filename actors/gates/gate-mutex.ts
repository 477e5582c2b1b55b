import { gateMutexPriMachine } from '../../machines/gates/gate-mutex-pri.js';
import { gateMutexMachine } from '../../machines/gates/gate-mutex.js';
import { defineObject, type Effects, type Spec } from '../runtime/definition.js';
import type { Self } from '../runtime/ref.js';
import { underLock } from '../runtime/refusals.js';
import type { Waiter } from '../runtime/waiter.js';
import {
  admit,
  anyGate,
  beginEntry,
  endAllEntries,
  FIRST,
  ownerOf,
  type Enter,
  type GateTypes,
  type Qualities,
} from './entries.js';

export const MUTEX: Qualities = { blocking: true, preempting: true, other: false };
export const MUTEX_PRI: Qualities = { ...MUTEX, other: true };

const effects = {
  ...anyGate.effects,
  own(self, _: unknown, caller: Waiter) {
    self.record.savedPriority = caller.record.priority;
    admit(self, caller, FIRST);
  },
  release: endAllEntries,
  enqueue(self, enter: Enter, caller: Waiter) {
    block(self, enter, caller);
    self.record.waiters.push(caller);
  },
  enqueueByPriority(self, enter: Enter, caller: Waiter) {
    block(self, enter, caller);
    self.record.waiters.insertByPriority(caller);
  },
  handOver(self, _: unknown, caller: Waiter) {
    const next = self.record.waiters.shift()!;
    self.record.savedPriority = next.record.priority;
    beginEntry(self, next, FIRST);
    self.send(caller, { type: 'impact', impact: 'changes' });
    self.send(next, { type: 'wake', value: FIRST, by: caller });
  },
  dequeue: ({ record }, _: unknown, waiter: Waiter) => record.waiters.remove(waiter),
  boostOwner(self, _: unknown, { record: { priority } }: Waiter) {
    self.send(ownerOf(self)!, { type: 'inherit', priority });
  },
  restorePriority(self, _: unknown, caller: Waiter) {
    self.send(caller, { type: 'inherit', priority: self.record.savedPriority });
  },
  A_pendTaskDisabled({ id }, _: unknown, caller: Waiter) {
    throw underLock('A_pendTaskDisabled', caller, `wait for ${id}`);
  },
  A_enterTaskDisabled({ id }, _: unknown, caller: Waiter) {
    throw underLock('A_enterTaskDisabled', caller, `wait for ${id}`);
  },
} satisfies Effects<GateTypes, string>;

export const gateMutexSpec: Spec<GateTypes, typeof gateMutexMachine> = {
  ...anyGate,
  kind: 'gateMutex',
  machine: gateMutexMachine,
  initial: () => ({ ...anyGate.initial(), savedPriority: 0 }),
  effects,
};

export const gateMutex = /* @__PURE__ */ defineObject(gateMutexSpec);

/** It differs from GateMutex only in its statechart. */
export const gateMutexPri = /* @__PURE__ */ defineObject<GateTypes, typeof gateMutexPriMachine>({
  ...gateMutexSpec,
  kind: 'gateMutexPri',
  machine: gateMutexPriMachine,
  effects,
});

function block(self: Self<GateTypes>, { timeout = Infinity }: Enter, caller: Waiter): void {
  self.send(caller, { type: 'block', purpose: 'resource', timeout, value: undefined });
}
