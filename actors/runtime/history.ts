/** Something that a thread's code was given: a value, or an exception. */
export interface Outcome {
  readonly value: unknown;
  readonly error: unknown;
}

/**
 * All that a thread's code has been given, in the form that its `Recorder` keeps. A generator cannot
 * be copied, so this stands for it in the store: after an undo, a new one is given the same.
 */
export type History = object;

/** A thread, as far as a `Recorder` needs one. */
export interface Recorded {
  readonly id: string;
  readonly core: { readClock(call: string | undefined): number | undefined };
  readonly settings: { readonly body: object };
}

/** A call of the model's, or one of the library's that has a name. */
export interface RecordedCall {
  readonly target: { readonly id: string } | undefined;
  readonly name: string | undefined;
  readonly args: readonly unknown[];
}

/** A loop of the library's, whose earlier rounds need not count in a hash. */
export interface LoopFrame {
  /** A round begins, and all that follows depends only on `state` and on what is given from now on. */
  beginRound(state: readonly unknown[]): void;
  /** As `recorded`, for an outcome on which alone all that follows depends. A replay begins with the last. */
  restartWith<Value>(action: () => Value): Value;
}

/** Keeps the histories of a run's threads. */
export interface Recorder {
  /** A thread's code is about to run, up to its next step. */
  willRun(thread: Recorded, reply: Outcome, earlier: History | undefined): void;
  /** It was given something by `recorded`. */
  note(outcome: Outcome): void;
  noteCall(call: RecordedCall): void;
  enterLoop(): LoopFrame | undefined;
  didRun(): History;
  /** `run` gives a new generator one reply. */
  replay(thread: Recorded, history: History, run: (reply: Outcome) => void): void;
  /** In a replay, the next outcome that was noted. */
  recall(): Outcome;
  /** Where a thread's code stands, with the reply that it has yet to be given. */
  describe(thread: Recorded, history: History | undefined, reply: unknown): unknown;
}

/** Set while a thread's code runs in a run that has a store. */
export const recording: { isOn: boolean; isReplay: boolean; recorder: Recorder | undefined } = {
  isOn: false,
  isReplay: false,
  recorder: undefined,
};

/**
 * Does something for a thread's code, between two of its steps, that reads or changes the run. When
 * that code is run again after an undo, this gives the same outcome and does nothing. A ref's record
 * and state, `send` and the runtime's own calls come through here already.
 */
export function recorded<Value>(action: () => Value): Value {
  if (!recording.isOn) return action();
  const { value, error } = recording.isReplay ? recording.recorder!.recall() : perform(action);
  if (error !== undefined) throw error;
  return value as Value;
}

/** Does something for a thread's code of which that code learns nothing. A replay must leave it out. */
export function unrecorded(action: () => void): void {
  recording.isOn = false;
  try {
    action();
  } finally {
    recording.isOn = true;
  }
}

/** For a loop of the library's that may go round many times. */
export function enterLoop(): LoopFrame | undefined {
  return recording.isOn ? recording.recorder!.enterLoop() : undefined;
}

function perform(action: () => unknown): Outcome {
  let outcome: Outcome;
  recording.isOn = false;
  try {
    outcome = { value: action(), error: undefined };
  } catch (error) {
    outcome = { value: undefined, error };
  }
  recording.isOn = true;
  recording.recorder!.note(outcome);
  return outcome;
}
