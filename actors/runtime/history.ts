import { snapshotOf } from '../../base/data.js';
import { addUnread, Digest, ModelValue } from '../../base/digest.js';

/** Something that a thread's code was given: a value, or an exception. */
export interface Outcome {
  readonly value: unknown;
  readonly error: unknown;
}

/**
 * All that a thread's code has been given, with a link for each time that it ran. A generator cannot
 * be copied, so this stands for it in the store: after an undo, a new one is given the same.
 */
export interface History {
  readonly earlier: History | undefined;
  /** The reply that it ran with, and then what `recorded` gave it. */
  readonly outcomes: Outcome[];
}

/** A thread, as far as a `Recorder` needs one. */
export interface Recorded {
  readonly id: string;
}

/** A loop of the library's, whose earlier rounds need not count in a hash. */
export interface LoopFrame {
  /** A round begins, and all that follows depends only on `state` and on what is given from now on. */
  beginRound(state: readonly unknown[]): void;
  exit(): void;
}

interface PlainHistory extends History {
  readonly restoreReply: () => void;
  digest: readonly number[];
}

/** Keeps the histories of a run's threads. A search that reads the model's code has a subclass. */
export class Recorder {
  willRun(_thread: Recorded, reply: Outcome, earlier: History | undefined): History {
    const history: PlainHistory = {
      earlier,
      outcomes: [reply],
      restoreReply: snapshotOf(reply.value),
      digest: [],
    };
    return history;
  }

  note(history: History, outcome: Outcome): void {
    history.outcomes.push(outcome);
  }

  /** Gives the history that is to stand for the thread's code. */
  didRun(_thread: Recorded, history: History): History {
    const { earlier, outcomes } = history;
    const { high, low } = new Digest(addUnread).add([(earlier as PlainHistory)?.digest, outcomes]);
    return Object.assign(history, { digest: [high, low] });
  }

  /** `run` takes a new generator through one link. */
  replay(_thread: Recorded, links: readonly History[], run: (link: History) => void): void {
    const views = links.map(({ outcomes }) => outcomes[0]!.value).filter(ArrayBuffer.isView);
    const restoreViews = snapshotOf(views);
    for (const link of links) {
      (link as PlainHistory).restoreReply();
      run(link);
    }
    restoreViews();
  }

  /** Where a thread's code stands, with the reply that it has yet to be given. */
  describe(_thread: Recorded, history: History | undefined, reply: unknown): unknown {
    return [(history as PlainHistory | undefined)?.digest, new ModelValue(reply)];
  }

  enterLoop(): LoopFrame | undefined {
    return undefined;
  }
}

/** Set while a thread's code runs in a run that has a store. */
export const recording: {
  isOn: boolean;
  recorder: Recorder | undefined;
  history: History | undefined;
  /** In a replay: how many of the history's outcomes have been given. Otherwise 0. */
  replayed: number;
} = { isOn: false, recorder: undefined, history: undefined, replayed: 0 };

/**
 * Does something for a thread's code, between two of its steps, that reads or changes the run. When
 * that code is run again after an undo, this gives the same outcome and does nothing. A ref's record
 * and state, `send` and the runtime's own calls come through here already.
 */
export function recorded<Value>(action: () => Value): Value {
  if (!recording.isOn) return action();
  const { value, error } =
    recording.replayed > 0 ? recording.history!.outcomes[recording.replayed++]! : perform(action);
  if (error !== undefined) throw error;
  return value as Value;
}

/** For a loop of the library's that may go round many times. It must `exit` however it ends. */
export function enterLoop(): LoopFrame | undefined {
  return recording.isOn ? recording.recorder!.enterLoop() : undefined;
}

/** The oldest first. */
export function linksOf(history: History | undefined): History[] {
  const links: History[] = [];
  for (let at = history; at; at = at.earlier) links.push(at);
  return links.reverse();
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
  recording.recorder!.note(recording.history!, outcome);
  return outcome;
}
