import type { AnyActorRef, Snapshot, StateValue } from 'xstate';
import type { WaitOptions } from '../wait-options.js';

/** An event that is answered. Each gets exactly one answer, unless its sender stops first. */
export interface RequestEvent extends Pick<WaitOptions, 'timeout' | 'priority'> {
  /** The actor that gets the answer. */
  readonly sender: AnyActorRef;
}

/** The snapshot of a semaphore, gate, event or mailbox that is an actor. */
export type PrimitiveSnapshot<Data> = Snapshot<undefined> & {
  /** The state of its statechart. */
  readonly value: StateValue;
  /** Its data, with actors by their `id`. */
  readonly context: Data;
};

/** A request that waits, or that holds a gate. */
export interface OpenRequest {
  readonly serial: number;
  /** After a restore, and until the next event, its `systemId`. */
  readonly sender: AnyActorRef | string | undefined;
  /** With its timeout in milliseconds, and without its sender. */
  readonly event: { readonly type: string; readonly timeout?: number; readonly priority: number };
  /** How many of its entries into a gate are not yet left. */
  readonly depth: number;
}

/** All that it takes to make the object again. */
export type FullSnapshot<Data = object> = PrimitiveSnapshot<Data> & {
  readonly input: unknown;
  /** In the order of arrival. */
  readonly requests: readonly OpenRequest[];
  readonly lastSerial: number;
};
