import type { Caller } from '../../machines/caller.js';
import type { WaitPurpose } from '../../streams/kernel-events.js';
import type { Site } from '../../streams/site.js';
import type { Link } from './linked-list.js';

/**
 * What a step does to the rest of the system, which is how a poll is told from progress. A loop
 * that only `reads`, with or without `neutral` calls such as a gate's, is a poll.
 */
export type Impact = 'changes' | 'reads' | 'neutral';

/** Whoever calls a primitive: a thread, or a promise in an application. */
export interface Waiter extends Link<Waiter> {
  readonly id: string;
  readonly priority: number;
  readonly caller: Caller;
  /** The line of its open call, if that was captured. */
  readonly site: Site | undefined;
  /** A primitive lowers this when a call turns out to change nothing. */
  impact: Impact;
  /** Sets the result of its call. That is also the result of a wait that times out. */
  reply(value: unknown): void;
  /** `timeout` is in the waiter's own unit, and `Infinity` for none. */
  block(on: Waitable, timeout: number): void;
  wake(value: unknown, by: Waiter | undefined): void;
  /** Goes on with the call when the waiter next runs. `next` gets the result so far. */
  onResume(next: (result: unknown) => void): void;
  /** Takes on the priority that a gate lends it, or gives that back. */
  inherit(priority: number): void;
}

/** What a waiter waits on. */
export interface Waitable {
  readonly id: string;
  readonly purpose: WaitPurpose;
  /** Whoever takes this resource is not the one to give it back, so nobody holds it. */
  readonly isUnowned?: boolean;
  /** The waiter gives up: it timed out, was aborted or was deleted. */
  withdraw(waiter: Waiter): void;
}
