import type { Caller } from '../../machines/caller.js';
import type { WaitPurpose } from '../../streams/kernel-events.js';
import type { Address, AnyEvent, Ref, Types } from './ref.js';

/**
 * What a step does to the rest of the system, which is how a poll is told from progress. A loop
 * that only `reads`, with or without `neutral` calls such as a gate's, is a poll.
 */
export type Impact = 'changes' | 'reads' | 'neutral';

/** The next step of a call: the message that its caller sends when it next runs. */
export interface Continuation {
  readonly to: Address;
  readonly event: AnyEvent;
}

/** The result of its call. With an `impact`, the call turned out to have another than it declared. */
export type Reply = { readonly type: 'reply'; readonly value: unknown; readonly impact?: Impact };

/**
 * It waits on the sender, which hears `withdraw` if it gives up. `value` is then its result, and
 * `timeout` is in the waiter's own unit, with `Infinity` for none.
 */
export type Block = {
  readonly type: 'block';
  readonly purpose: WaitPurpose;
  readonly timeout: number;
  readonly value: unknown;
  /** The object that events name, if that is not the sender. */
  readonly on?: string;
};

export type Wake = { readonly type: 'wake'; readonly value: unknown; readonly by: Ref | undefined };

export type WaiterEvent =
  | Reply
  | Block
  | Wake
  | { readonly type: 'impact'; readonly impact: Impact }
  /** The call has a further step, in which `event` goes to the sender. */
  | { readonly type: 'continue'; readonly event: AnyEvent }
  /** A gate lends it a priority, or takes that back. */
  | { readonly type: 'inherit'; readonly priority: number };

/** What a waiter sends to the object that it waits on. */
export type WaitEvent = {
  readonly type:
    | /** It timed out, was aborted or was deleted. */ 'withdraw'
    | /** Its priority has changed. */ 'reprioritised';
};

export interface WaiterTypes extends Types {
  readonly record: {
    readonly priority: number;
    /** The result of its open call so far. */
    readonly result: unknown;
  };
  readonly event: WaiterEvent;
}

/** Whoever calls a primitive: a thread, or a promise or an actor of an application. */
export interface Waiter<T extends Omit<WaiterTypes, 'event'> & Types = WaiterTypes> extends Ref<T> {
  readonly caller: Caller;
  /** The line of its open call, if that was captured. */
  readonly callSite: Ref['site'];
}

/** `waiter` now holds `object`, which is a gate or a semaphore that guards a resource. */
export function publishAcquire({ bus, id: object }: Ref, waiter: Waiter, isGate: boolean): void {
  const { acquire } = bus.subscribers;
  if (acquire === undefined) return;
  const { id: thread, callSite: site } = waiter;
  acquire.next({ type: 'acquire', time: bus.now, object, thread, isGate, site });
}

/** `holder`, if there is one, no longer holds `object`. */
export function publishRelease({ bus, id: object }: Ref, holder: Ref | undefined): void {
  bus.subscribers.release?.next({ type: 'release', time: bus.now, object, thread: holder?.id });
}

/** `waiter` has taken a signal that `object` had stored, and `count` are left. */
export function publishConsume({ bus, id: object }: Ref, waiter: Waiter, count: number): void {
  bus.subscribers.consume?.next({
    type: 'consume',
    time: bus.now,
    object,
    thread: waiter.id,
    count,
  });
}
