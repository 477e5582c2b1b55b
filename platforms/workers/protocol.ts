import type { SystemEvent } from '../../streams/events.js';
import type { Finding } from '../../streams/finding.js';
import type { EndReason } from '../../streams/kernel-events.js';
import type { ObjectMessage } from '../../streams/object-message.js';
import type { ParameterValues, RunResult } from '../../streams/result.js';
import type { Time } from '../../base/time.js';

/** Which processor a worker runs, and how. */
export interface WorkerSettings {
  readonly buffer: SharedArrayBuffer;
  readonly self: number;
  readonly processors: number;
  readonly seed: number;
  readonly debug: boolean;
  readonly until: Time;
  readonly parameters: ParameterValues;
}

export type Recorded = SystemEvent | ObjectMessage;
export type StreamName = 'events' | 'messages';

/** What one step published, and its place among the steps of all processors. */
export interface RecordedStep {
  readonly ticket: number;
  readonly recorded: readonly Recorded[];
}

/** From the main thread to a worker. Nothing that the processors say to each other goes this way. */
export type Command =
  | { readonly procsync: 'build'; readonly settings: WorkerSettings }
  /** `origin` is the run's time 0, in milliseconds since the epoch. */
  | { readonly procsync: 'start'; readonly origin: number }
  | { readonly procsync: 'record'; readonly streams: readonly StreamName[] }
  | { readonly procsync: 'stop'; readonly reason: EndReason };

/** From a worker to the main thread. */
export type Report =
  /** A Web Worker holds `webLock` for as long as it lives. */
  | { readonly procsync: 'hello'; readonly webLock?: string }
  | { readonly procsync: 'built'; readonly objects: readonly string[] }
  /** It could not build its system, or the run broke down in it. */
  | { readonly procsync: 'error'; readonly problem: string; readonly cure: string }
  | { readonly procsync: 'finding'; readonly finding: Finding }
  /** No later step of this worker's has a ticket below `next`. */
  | { readonly procsync: 'steps'; readonly steps: readonly RecordedStep[]; readonly next: number }
  /** Every processor waits for another. */
  | { readonly procsync: 'spent' }
  /** `hasCrashed`: by a fault that the model declared. */
  | { readonly procsync: 'result'; readonly result: RunResult; readonly hasCrashed: boolean };

/** An application may send messages of its own over the same worker. */
export function isOurs(message: unknown): boolean {
  return typeof (message as Partial<Command> | undefined)?.procsync === 'string';
}
