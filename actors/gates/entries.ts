import { MisuseError, UNCHECKED } from '../../base/errors.js';
import type { Effects, Handlers } from '../runtime/definition.js';
import type { Ref, Self } from '../runtime/ref.js';
import { wrongContext } from '../runtime/refusals.js';
import { WaitQueue } from '../runtime/wait-queue.js';
import { publishAcquire, publishRelease, type Waiter, type WaitEvent } from '../runtime/waiter.js';

// What the definitions of all gates share: the entries that are not yet left.

export interface GateData {
  owner: string | null;
  /** How many entries are not yet left. */
  depth: number;
  waiters: string[];
}

/** The answers of `query`. */
export interface Qualities {
  readonly blocking: boolean;
  readonly preempting: boolean;
  readonly other: boolean;
}

/** A library enters the gate within `call`. `cure` is for a caller that the gate refuses. */
interface OnBehalf {
  readonly call: string;
  readonly cure: string;
}

/** It is answered with the key. TI's gates have no timeout, but an application's may. */
export type Enter = Partial<OnBehalf> & { readonly type: 'enter'; readonly timeout?: number };
/** It is answered with whether the caller got through. If not, it must enter, and so wait. */
export type Pass = OnBehalf & { readonly type: 'pass' };
export type Leave = { readonly type: 'leave'; readonly key: number };

interface Entry {
  readonly holder: Waiter;
  readonly key: number;
}

export interface GateTypes {
  readonly settings: { readonly qualities: Qualities };
  readonly record: {
    readonly entries: Entry[];
    readonly waiters: WaitQueue;
    /** The priority that a mutex's owner came in with. */
    savedPriority: number;
  };
  readonly view: GateData;
  readonly event: Enter | Pass | Leave | WaitEvent | { readonly type: 'delete' };
}

export type GateRef = Ref<GateTypes>;
type GateSelf = Self<GateTypes>;

export const FIRST = 0;
export const NESTED = 1;

export function ownerOf({ record }: GateRef): Waiter | undefined {
  return record.entries[0]?.holder;
}

const gateFacts = {
  enter(gate: GateRef, _: unknown, waiter: Waiter) {
    const owner = ownerOf(gate);
    const outranksOwner = owner !== undefined && waiter.record.priority > owner.record.priority;
    return { caller: waiter.caller, isOwner: waiter === owner, outranksOwner };
  },
  pass: (gate: GateRef, _: unknown, waiter: Waiter) => ({
    caller: waiter.caller,
    isOwner: waiter === ownerOf(gate),
  }),
  audit(gate: GateRef, { key }: Pick<Leave, 'key'> & { type: string }, waiter: Waiter) {
    const entry = entryOf(gate, waiter);
    return { isStranger: !entry, isWrongKey: entry?.key !== key };
  },
  leave: ({ record }: GateRef, { key }: Leave, waiter: Waiter) => ({
    isNestedKey: key !== FIRST,
    isOutermost: record.entries.length <= 1,
    isLast: record.waiters.size === 1,
    isRaised: waiter.record.priority > record.savedPriority,
  }),
  withdraw: ({ record }: GateRef) => ({ isLast: record.waiters.size === 1 }),
};

const gateEffects = {
  nest: (self, _: unknown, caller: Waiter) => admit(self, caller, NESTED),
  /** A nested key that has no nested entry to end leaves the gate held. */
  unnest(self, _: unknown, caller: Waiter) {
    if (self.record.entries.at(-1)?.key === NESTED) endEntry(self, caller);
  },
  reportStranger(self, _: unknown, caller: Waiter) {
    const [{ bus, id }, owner] = [self, ownerOf(self)];
    bus.report({
      kind: 'gate-not-owned',
      threads: owner ? [caller.id, owner.id] : [caller.id],
      objects: [id],
      message: `${caller.id} left ${id}, which ${owner?.id ?? 'nobody'} holds. TI does not check, and goes by the key alone.`,
      cure: 'Leave a gate in the thread that entered it. To signal another thread, use a semaphore.',
    });
  },
  reportWrongKey(self, { key }: Leave, caller: Waiter) {
    self.bus.report({
      kind: 'gate-wrong-key',
      threads: [caller.id],
      objects: [self.id],
      message: `${caller.id} left ${self.id} with the key ${key}, but the matching enter gave ${entryOf(self, caller)!.key}, so the gate ${key === FIRST ? 'opens too early' : 'stays shut'}.`,
      cure: 'Keep the key of each enter for its own leave, or use gate.hold(function* () { … }).',
    });
  },
  refuseWhileHeld(self) {
    throw stillHeld(self.id, ownerOf(self)!.id);
  },
  letPass: (self, _: unknown, caller: Waiter) => self.send(caller, { type: 'reply', value: true }),
  makeWait: (self, _: unknown, caller: Waiter) =>
    self.send(caller, { type: 'reply', value: false }),
  A_badContext({ id, kind }, { call, cure }: Enter | Pass, caller: Waiter) {
    const action = call
      ? `call ${call}: TI's code enters ${id}, a G${kind.slice(1)}`
      : `enter ${id}`;
    const usual =
      'Use a GateHwi for data that a Hwi touches, and a GateSwi for data that a Swi does.';
    throw wrongContext('A_badContext', caller, action, cure ?? usual);
  },
} satisfies Effects<GateTypes, string>;

export const gateHandlers = {
  leave(self, event, caller) {
    self.raise({ type: 'audit', key: event.key }, caller);
    self.raise(event, caller);
  },
  reprioritised: ({ record }) => record.waiters.reprioritised(),
  reboot(self) {
    endAllEntries(self);
    self.restart({ savedPriority: self.record.savedPriority });
  },
} satisfies Handlers<GateTypes>;

/** The parts of a definition that every kind of gate has. */
export const anyGate = {
  initial: (): GateTypes['record'] => ({
    entries: [],
    waiters: new WaitQueue(),
    savedPriority: Infinity,
  }),
  view: ({ record: { entries, waiters } }: GateRef, limit: number): GateData => ({
    owner: entries[0]?.holder.id ?? null,
    depth: entries.length,
    waiters: waiters.ids(limit),
  }),
  facts: gateFacts,
  effects: gateEffects,
  on: gateHandlers,
};

/** Records an entry, and gives its key to the caller. */
export function admit(self: GateSelf, caller: Waiter, key: number): void {
  self.send(caller, { type: 'reply', value: key });
  beginEntry(self, caller, key);
}

export function beginEntry(self: GateSelf, holder: Waiter, key: number): void {
  self.record.entries.push({ holder, key });
  publishAcquire(self, holder, true);
}

/** Ends the caller's innermost entry, or if it has none, the innermost of all. */
export function endEntry(self: GateSelf, caller: Waiter): void {
  const { entries } = self.record;
  const entry = entryOf(self, caller) ?? entries.at(-1);
  if (!entry) return;
  if (entry === entries.at(-1)) entries.pop();
  else entries.splice(entries.indexOf(entry), 1);
  publishRelease(self, entry.holder);
}

export function endAllEntries(self: GateSelf): void {
  for (let owner = ownerOf(self); owner; owner = ownerOf(self)) endEntry(self, owner);
}

export function stillHeld(gate: string, holder: string): MisuseError {
  const problem = `${gate} cannot be deleted while ${holder} holds it.`;
  return new MisuseError(UNCHECKED, problem, 'Leave it first.');
}

function entryOf({ record: { entries } }: GateRef, caller: Waiter): Entry | undefined {
  for (let i = entries.length - 1; i >= 0; i--)
    if (entries[i]!.holder === caller) return entries[i];
  return undefined;
}
