import type { Code } from './code.js';

/** A generator of the model's that waits in a `yield*`. */
export interface Waiting {
  /** How far the code that called it had come. */
  readonly outer: Progress;
  readonly code: Code;
  readonly values: readonly unknown[];
  readonly slots: readonly unknown[];
}

/**
 * Where a thread stands: the generators of the model's that wait, and a hash of all that the
 * library's code has been given since the innermost of them called it.
 */
export class Progress {
  constructor(
    readonly waiting: Waiting | undefined,
    readonly high: number,
    readonly low: number,
    /** The model's objects and functions that the library's code has, if they can change. */
    readonly roots: readonly object[],
  ) {}

  /** From the innermost outwards. */
  *frames(): Generator<Waiting> {
    for (let at = this.waiting; at; at = at.outer.waiting) yield at;
  }
}
