import type { SystemEvent } from '../../streams/events.js';
import type { Finding } from '../../streams/finding.js';
import type { EndReason } from '../../streams/kernel-events.js';
import type { ParameterValues, RunResult } from '../../streams/result.js';
import type { Time } from '../../base/time.js';

/** What a worker is to be. */
export interface Role {
  readonly buffer: SharedArrayBuffer;
  readonly self: number;
  readonly processors: number;
  readonly seed: number;
  readonly debug: boolean;
  readonly until: Time;
  readonly parameters: ParameterValues;
}

/** The events of one step, and its place among the steps of all processors. */
export interface Turn {
  readonly ticket: number;
  readonly events: readonly SystemEvent[];
}

/** From the main thread to a worker. Nothing that the processors say to each other goes this way. */
export type Order =
  | { readonly procsync: 'build'; readonly role: Role }
  /** `origin` is the run's time 0, in milliseconds since the epoch. */
  | { readonly procsync: 'start'; readonly origin: number }
  | { readonly procsync: 'record'; readonly isOn: boolean }
  | { readonly procsync: 'stop'; readonly reason: EndReason };

/** From a worker to the main thread. */
export type Report =
  /** A Web Worker holds the Web Lock `lifeline` for as long as it lives. */
  | { readonly procsync: 'hello'; readonly lifeline: string | undefined }
  | { readonly procsync: 'built'; readonly objects: readonly string[] }
  /** It could not build its system, or the run broke down in it. */
  | { readonly procsync: 'error'; readonly problem: string; readonly cure: string }
  | { readonly procsync: 'finding'; readonly finding: Finding }
  /** No later turn of this worker's has a ticket below `next`. */
  | { readonly procsync: 'turns'; readonly turns: readonly Turn[]; readonly next: number }
  /** Every processor waits for another. */
  | { readonly procsync: 'spent' }
  /** `hasCrashed`: by a fault that the model declared. */
  | { readonly procsync: 'result'; readonly result: RunResult; readonly hasCrashed: boolean };

/** One end of the line between the main thread and a worker. */
export interface Port<Out, In> {
  post(message: Out): void;
  listen(onMessage: (message: In) => void): void;
}

/** An application may send messages of its own over the same worker. */
export function isOurs(message: unknown): boolean {
  return typeof (message as Partial<Order> | undefined)?.procsync === 'string';
}
