import { snapshotOf } from '../../base/data.js';
import { digestOf } from '../../base/digest.js';

/** Something that a thread's code was given: a value, or an exception. */
export interface Outcome {
  readonly value: unknown;
  readonly error: unknown;
}

/**
 * All that a thread's code has been given, the latest first. A generator cannot be copied, so this
 * stands for it in the store: after an undo, a new one is given the same.
 */
export class History {
  private readonly restore: () => void;
  private readonly digest: bigint;

  constructor(
    private readonly outcome: Outcome,
    private readonly earlier: History | undefined,
  ) {
    this.restore = snapshotOf(outcome.value);
    this.digest = digestOf([earlier, outcome]);
  }

  /** Each outcome as it was when it was given, the oldest first. */
  *outcomes(): Generator<Outcome, void> {
    const all: History[] = [];
    for (let at = this.earlier; at; at = at.earlier) all.push(at);
    for (const history of [...all.reverse(), this]) yield history.restored();
  }

  restored(): Outcome {
    this.restore();
    return this.outcome;
  }

  toJSON(): bigint {
    return this.digest;
  }
}

/** Set while a thread's code runs in a run that has a store. */
export const recording: {
  add: ((outcome: Outcome) => void) | undefined;
  replay: Iterator<Outcome, void> | undefined;
  isOn: boolean;
} = { add: undefined, replay: undefined, isOn: false };

/**
 * Does something for a thread's code, between two of its steps, that reads or changes the run. When
 * that code is run again after an undo, this gives the same outcome and does nothing. A ref's record
 * and state, `send` and the runtime's own calls come through here already.
 */
export function recorded<Value>(action: () => Value): Value {
  if (!recording.isOn) return action();
  const { value, error } = (recording.replay?.next().value ?? perform(action)) as Outcome;
  if (error !== undefined) throw error;
  return value as Value;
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
  recording.add!(outcome);
  return outcome;
}
