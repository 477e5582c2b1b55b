import type { Time } from '../../base/time.js';

/** What a search tries beyond the order of what is due at one instant. */
export type TimeMode = 'exact' | 'near' | 'any';

export const TIME_MODES = ['exact', 'near', 'any'] as const satisfies TimeMode[];

/** All that fixes which moves an execution offers. A replay token carries it. */
export interface Rules {
  readonly time: TimeMode;
  /** The execution is cut after what is due at this time. */
  readonly horizon: Time;
  /** Threads, by their order of creation, with a loop that looks like a poll but does give up. */
  readonly slowToGiveUp: readonly number[];
  /** Threads with a retry too long to search round by round, and the steps in which it gives up. */
  readonly retries?: readonly (readonly [thread: number, steps: number])[];
  readonly stuck?: StuckEnd | undefined;
}

/** The end of an execution in which a search has shown some waits to be endless. */
export interface StuckEnd {
  readonly steps: number;
  /** From this step to the last, it goes once round a cycle of states. */
  readonly roundFrom: number;
  /** Their places among the waits that are open at the end. */
  readonly waits: readonly number[];
}

/** What the first executions taught of a model, on which the rest of the search relies. */
export interface Knowledge extends Rules {
  /** The times at which threads took steps, by the thread. Phases and ranges are aimed at them. */
  readonly instants: readonly (readonly [time: Time, threads: readonly string[]])[];
  /** The objects that invariants and goals look at. */
  readonly observed: readonly string[];
  /** An invariant or a goal depends on plain variables, so any step might matter to it. */
  readonly isOpaque: boolean;
  /** Only the ends of ranges are tried, and the phase that a run has; and no tick is slow. */
  readonly isNarrow?: boolean;
  /** The most steps that an execution may have. The default is `MAX_STEPS`. */
  readonly stepLimit?: number;
}

/** Each way in which executions have been cut short. A verdict states them all. */
export class Cuts {
  horizon = false;
  /** An execution reached the step limit, so the search cannot pass. */
  steps = false;
  /** Some states go round without letting time pass, so the search cannot pass. */
  endlessLoop = false;
  /** The states led to a failure whose schedule could not be run again, so the search cannot pass. */
  unrepeated = false;
  /** A thread that waits for a stub keeps others from running, so the search cannot pass. */
  behindStub = false;
  /** A narrow search has left out a phase, a value inside a range, or a slow tick. */
  narrowed = false;
  /** How many executions were followed past the horizon, to where a run ends. */
  followed = 0;
  /** A thread that could run was passed over for so long that it was given its turn. */
  fairness = false;
  /** A thread had a view, or an object from a shared variable, whose accesses are no steps. */
  directAccess = false;
  /** For each source, the most values of a range that were tried at once. */
  readonly ranges = new Map<string, number>();
  /** For each interrupt, how many of its phases were tried. */
  readonly phases = new Map<string, number>();
  /** Threads whose polls were made to wait. */
  readonly polls = new Set<string>();
  /** Those whose state did not repeat as they went round. */
  readonly unprovedPolls = new Set<string>();
}

/** How often a loop gets the same answer before it counts as a poll, and if it is known to give up. */
export const ROUNDS = 2;
export const RAISED_ROUNDS = 64;
export const ROUNDS_OF_HANG = 5000;
/** A search keeps about a kilobyte for each step of an execution. */
export const MAX_STEPS = 500_000;
export const FAIRNESS = 2000;
