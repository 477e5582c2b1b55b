import type { Store } from '../../base/store.js';
import { MisuseError, show, UNCHECKED } from '../../base/errors.js';
import type { Gauge } from '../../streams/timing/gauge.js';
import type { Origin } from '../runtime/actor.js';
import { call, type Call } from '../runtime/call.js';
import type { Effects, Handlers } from '../runtime/definition.js';
import { isWholeIn } from '../runtime/options.js';
import type { Ref, Self } from '../runtime/ref.js';
import { requireTaskOrMain, waitRefusals } from '../runtime/refusals.js';
import type { Runtime } from '../runtime/runtime.js';
import { WaitQueue } from '../runtime/wait-queue.js';
import {
  publishAcquire,
  publishConsume,
  publishRelease,
  type Reply,
  type Waiter,
  type WaitEvent,
} from '../runtime/waiter.js';
import type { EventBinding } from './event.js';

// What SYS/BIOS's Semaphore and DSP/BIOS's SEM have in common: a count, and waiters.

export const MAX_COUNT = 0xffff;

export interface SemaphoreData {
  count: number;
  /** In the order in which they will be woken. */
  waiters: string[];
}

export type Pend = { readonly type: 'pend'; readonly timeout: number };
type Reset = { readonly type: 'reset'; readonly count: number };

export interface PermitTypes {
  readonly settings: {
    /** One that starts with permits guards a resource; one that starts empty carries signals. */
    readonly count: number;
    /** Whoever takes a permit is not the one to give it back, so nobody holds it. */
    readonly isUnowned?: boolean;
    readonly gauge?: Gauge | undefined;
    /** SYS/BIOS only. */
    readonly binding?: EventBinding | undefined;
  };
  readonly record: {
    count: number;
    readonly waiters: WaitQueue;
    /** Who took the permit of a semaphore that serves as a lock. */
    holder: Waiter | undefined;
    binding: EventBinding | undefined;
  };
  readonly view: SemaphoreData;
  readonly event:
    | Pend
    | Reset
    | WaitEvent
    | { readonly type: 'registerEvent'; readonly binding: EventBinding | undefined }
    | { readonly type: 'post' | 'mirrorCount' | 'delete' };
}

type Permits = Self<PermitTypes>;

const GRANTED: Reply = { type: 'reply', value: true };
const LOCKED: Reply = { ...GRANTED, impact: 'neutral' };

const permitFacts = {
  pend: ({ record }: Permits, { timeout }: { timeout: number }, { caller }: Waiter) => ({
    caller,
    canWait: timeout > 0,
    isLast: record.count === 1,
  }),
  withdraw: ({ record }: Permits) => ({ isLast: record.waiters.size === 1 }),
  reset: (_: Permits, { count }: Reset) => ({ isZero: count === 0 }),
};

const permitEffects = {
  take(self, _: unknown, caller: Waiter) {
    const { record, settings } = self;
    const count = --record.count;
    const isLock = settings.count === 1 && count === 0;
    self.send(caller, isLock ? LOCKED : GRANTED);
    if (isLock) record.holder = caller;
    if (settings.count === 0) publishConsume(self, caller, count);
    else {
      settings.gauge?.note(settings.count - count);
      acquired(self, caller);
    }
    mirrorCount(self);
  },
  increment(self, _: unknown, caller: Ref | undefined) {
    self.record.count++;
    stored(self, caller);
    postEvent(self, caller);
  },
  overwrite(self, { count }: Reset) {
    self.record.count = count;
    stored(self, undefined);
    mirrorCount(self);
  },
  absorb(self, _: unknown, caller: Ref | undefined) {
    const { record, settings, bus, id } = self;
    record.count = 1;
    if (settings.gauge) settings.gauge.refusals++;
    bus.report({
      kind: 'absorbed-post',
      threads: caller ? [caller.id] : [],
      objects: [id],
      message: `${id} is binary and was posted again before anyone had pended, so a post was lost.`,
      cure: "If each post matters, count them. If not, give it { findings: { 'absorbed-post': 'allow' } }.",
    });
    postEvent(self, caller);
  },
  turnAway(self, _: unknown, caller: Waiter) {
    if (self.settings.gauge) self.settings.gauge.refusals++;
    self.send(caller, { type: 'reply', value: false, impact: 'reads' });
  },
  enqueue(self, { timeout }: Pend, caller: Waiter) {
    block(self, caller, timeout);
    self.record.waiters.push(caller);
  },
  enqueueByPriority(self, { timeout }: Pend, caller: Waiter) {
    block(self, caller, timeout);
    self.record.waiters.insertByPriority(caller);
  },
  handOver(self, _: unknown, by: Ref | undefined) {
    const waiter = self.record.waiters.shift()!;
    if (self.settings.count > 0) {
      released(self, by);
      acquired(self, waiter);
    }
    self.send(waiter, { type: 'wake', value: true, by });
  },
  dequeue({ record, settings }, _: unknown, waiter: Waiter) {
    if (settings.gauge) settings.gauge.refusals++;
    record.waiters.remove(waiter);
  },
  ...waitRefusals,
} satisfies Effects<PermitTypes, string>;

/** The parts of a definition that both have. */
export const permits = {
  initial: ({ count, binding }: PermitTypes['settings']): PermitTypes['record'] => ({
    count,
    waiters: new WaitQueue(),
    holder: undefined,
    binding,
  }),
  stateOf: ({ record, id }: Ref<PermitTypes>, store: Store): unknown =>
    store.unread.has(id) ? [record.count > 0, record.waiters, record.holder] : record,
  facts: permitFacts,
  effects: permitEffects,
  on: {
    mirrorCount,
    registerEvent: ({ record }, { binding }) => void (record.binding = binding),
    reprioritised: ({ record }) => record.waiters.reprioritised(),
    powerOn: (self) => self.settings.count > 0 && postEvent(self, undefined),
  } satisfies Handlers<PermitTypes>,
};

function block(self: Permits, caller: Waiter, timeout: number): void {
  const { count, gauge } = self.settings;
  if (gauge && count > 0) gauge.waits++;
  const purpose = count > 0 ? 'resource' : 'signal';
  self.send(caller, { type: 'block', purpose, timeout, value: false });
  // A task that has waited brings the Event up to date when it runs again.
  if (self.record.binding) self.send(caller, { type: 'continue', event: { type: 'mirrorCount' } });
}

function postEvent(self: Permits, by: Ref | undefined): void {
  const { binding } = self.record;
  if (binding) self.forward(binding.event, { type: 'post', bits: binding.bits }, by);
}

function mirrorCount(self: Permits): void {
  const { binding } = self.record;
  if (!binding) return;
  self.send(binding.event, { type: 'mirror', bits: binding.bits, isSet: self.record.count > 0 });
}

function stored(self: Permits, caller: Ref | undefined): void {
  const { record, settings, bus, id: object } = self;
  if (settings.count === 0) {
    settings.gauge?.note(record.count);
    return bus.subscribers.signal?.next({
      type: 'signal',
      time: bus.now,
      object,
      count: record.count,
    });
  }
  if (caller && caller === record.holder)
    self.send(record.holder, { type: 'impact', impact: 'neutral' });
  released(self, caller);
}

function acquired(self: Permits, waiter: Waiter): void {
  if (!self.settings.isUnowned) publishAcquire(self, waiter, false);
}

function released(self: Permits, caller: Ref | undefined): void {
  self.record.holder = undefined;
  if (!self.settings.isUnowned) publishRelease(self, caller);
}

export function permitGauge(
  { meters }: Runtime,
  { id: object }: Origin,
  kind: string,
  count: number,
  isBinary: boolean,
): Gauge | undefined {
  if (count > 0) return meters?.gauge({ object, kind, unit: 'permits', capacity: count });
  return meters?.gauge({ object, kind, unit: 'posts', capacity: isBinary ? 1 : null });
}

/** The `reset` of both handles. */
export function resetCount(semaphore: Ref, count: number): Call {
  return call(semaphore, 'reset', [count], 'changes', (thread) => {
    checkCount(count, semaphore.id);
    requireTaskOrMain(thread, `reset ${semaphore.id}`, UNCHECKED);
    thread.send<Reset>(semaphore, { type: 'reset', count });
  });
}

export function checkCount(count: unknown, owner: string): number {
  if (isWholeIn(count, 0, MAX_COUNT)) return count;
  throw new MisuseError(
    'A_overflow',
    `${owner} cannot have the count ${show(count)}.`,
    `Use a whole number from 0 to ${MAX_COUNT}.`,
  );
}
