import { gateMPCallMachine } from '../../../machines/ipc/gate-mp-call.js';
import { libraryGate } from '../../gates/declare.js';
import type { GateRef } from '../../gates/entries.js';
import { actorOf } from '../../runtime/actor.js';
import type { ThreadRef } from '../../runtime/call.js';
import { defineObject } from '../../runtime/definition.js';
import type { Address, Ref, Types } from '../../runtime/ref.js';
import type { Impact, Waiter } from '../../runtime/waiter.js';
import type { Node } from '../node.js';
import type { LocalProtect } from './layout.js';

/** A message that the library has delivered inside a gate, in the name of the calling thread. */
export interface Section {
  readonly to: Address;
  readonly event: { readonly type: string };
  /** Of the step in which that happens. */
  readonly impact: Impact;
}

/** A thread that has the local lock, under `key`, wants the lock between processors. */
export type Claim = { readonly call: CallRef; readonly key: number };
export type Leave = { readonly type: 'leave'; readonly key: number };

/** The lock between processors, as a call has it. */
export interface RemoteLockTypes extends Types {
  readonly settings: { readonly node: Node; readonly localProtect: LocalProtect };
  readonly record: { readonly inside: readonly ThreadRef[] };
  readonly event: (Claim & { readonly type: 'enter' }) | Leave;
}

interface CallTypes extends Types {
  readonly settings: {
    readonly gate: Ref<RemoteLockTypes>;
    readonly section: Section | undefined;
  };
  readonly record: { key: number };
  readonly event:
    | Leave
    | { readonly type: 'section' | 'enter' | 'gotLocalLock' | 'run' }
    | { readonly type: 'admitted' | 'refused' | 'abandoned' };
}

type CallRef = Ref<CallTypes>;

const LOCAL_GATES = {
  INTERRUPT: 'gateAll',
  TASKLET: 'gateSwi',
  THREAD: 'gateMutexPri',
  PROCESS: 'gateMutexPri',
} as const;

const gateMPCall = /* @__PURE__ */ defineObject<CallTypes, typeof gateMPCallMachine>({
  kind: 'gateMPCall',
  machine: gateMPCallMachine,
  input: ({ gate, section }) => ({
    hasLocalLock: gate.settings.localProtect !== 'NONE',
    isSection: section !== undefined,
  }),
  initial: () => ({ key: 0 }),
  facts: { leave: ({ settings }) => ({ isEntered: settings.gate.record.inside.length > 0 }) },

  effects: {
    enterAtNextStep(self, _: unknown, caller: Waiter) {
      self.send(caller, { type: 'impact', impact: 'neutral' });
      self.send(caller, { type: 'continue', event: { type: 'enter' } });
    },
    takeLocalLock(self, _: unknown, caller: Waiter) {
      self.forward(localLockOf(self.settings.gate, caller)!, { type: 'enter' }, caller);
      self.send(caller, { type: 'continue', event: { type: 'gotLocalLock' } });
    },
    takeRemoteLock(self, _: unknown, caller: Waiter) {
      self.send(caller, { type: 'impact', impact: 'neutral' });
      self.forward(self.settings.gate, { type: 'enter', call: self, key: self.record.key }, caller);
    },
    giveKey(self, _: unknown, caller: Waiter) {
      self.send(caller, { type: 'reply', value: self.record.key });
    },
    runAtNextStep(self, _: unknown, caller: Waiter) {
      self.send(caller, { type: 'continue', event: { type: 'run' } });
    },
    runSection(self, _: unknown, caller: Waiter) {
      const { gate, section } = self.settings;
      self.send(caller, { type: 'reply', value: undefined, impact: section!.impact });
      try {
        runSection(gate.settings.node, section!, caller);
      } finally {
        self.raise({ type: 'leave', key: self.record.key }, caller);
      }
    },
    leaveRemoteLock: (self, event: Leave, caller) =>
      self.forward(self.settings.gate, event, caller),
    leaveLocalLock(self, event: Leave, caller: Waiter) {
      self.forward(localLockOf(self.settings.gate, caller)!, event, caller);
    },
    finish: (self) => actorOf(self).setExists(false),
  },

  on: {
    gotLocalLock(self, event, caller: Waiter) {
      self.record.key = caller.record.result as number;
      self.raise(event, caller);
    },
  },
});

/** The object that takes one thread into a gate, or out of it. It ends with the call. */
export function newCall(gate: Ref<RemoteLockTypes>, by: ThreadRef, section?: Section): CallRef {
  const { runtime } = gate.settings.node.core;
  const name = `${gate.id}(${by.id})`;
  const origin = { scope: runtime, id: name, name, isHidden: true };
  return runtime.spawn(gateMPCall, origin, { gate, section });
}

/** A processor has one local lock of each kind, which all of its gates share. */
export function localLockOf({ settings }: Ref<RemoteLockTypes>, by: Waiter): GateRef | undefined {
  if (settings.localProtect === 'NONE') return undefined;
  const kind = LOCAL_GATES[settings.localProtect];
  return libraryGate(settings.node.core, kind, `GateMP.${kind}`, by);
}

/** The caller is inside the gate, which covers whatever the section touches. */
export function runSection({ core, memory }: Node, { to, event }: Section, caller: Ref): void {
  memory.cover();
  if (!memory.liveness) core.runtime.send(to, event, caller);
  else memory.liveness.undoably((from) => core.runtime.send(to, event, from), caller);
}
