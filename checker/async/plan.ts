import type { Operation } from './operation.js';

/** What decides a run. The default answer to each question is 0. */
export interface Policy {
  /** The index of the operation that goes next. */
  move(moves: readonly Operation[], step: number): number;
  /** How many milliseconds pass before an `io` completes. The next timer is due after `most`. */
  lateness(most: number, step: number): number;
  /** The index of a value of `choose`. */
  choose(count: number, serial: number): number;
}

/** Every answer of one run. `moves` and `lateness` have one for each step after the start. */
export interface Plan {
  readonly moves: readonly number[];
  readonly lateness: readonly number[];
  readonly choices: readonly number[];
}

/** Answers from a plan, and with the default where that has no answer or one that does not fit. */
export function following({ moves, lateness, choices }: Plan): Policy {
  const within = (answer: number | undefined = 0, count: number): number =>
    answer < count ? answer : 0;
  return {
    move: ({ length }, step) => within(moves[step - 1], length),
    lateness: (most, step) => Math.min(lateness[step - 1] ?? 0, most),
    choose: (count, serial) => within(choices[serial], count),
  };
}
