import type { AnyStateMachine } from 'xstate';
import type { Bus } from '../../streams/bus.js';

/** One call, or one lapse of time. Its label is how a path spells it. */
export interface Action {
  readonly label: string;
}

/** The actions that are made in one turn of the event loop, before anything is awaited. */
export type ActionBatch<Act extends Action> = readonly Act[];

/** What came of a step, as clauses such as `'bob gets it'`. */
export type Outcome = readonly string[];

/** Picks one of several things that a correct implementation may do. 0 is what ours does. */
export type Choose = (count: number) => number;

/** Our own actors with a few named clients around them. They say what each step must lead to. */
export interface Oracle<Act extends Action> {
  readonly bus: Bus;
  /** Equal for situations that need not be told apart. It steers the paths and judges nothing. */
  readonly key: string;
  allows(step: ActionBatch<Act>): boolean;
  /** The steps that are worth trying now. */
  next(): ActionBatch<Act>[];
  play(step: ActionBatch<Act>, choose: Choose): Outcome;
}

/** Where a driver writes down what the implementation does. */
export interface Recorder {
  note(clause: string): void;
  /** Makes a call that must return before the step is over, and notes it if it throws. */
  call(name: string, call: () => unknown): void;
  threw(name: string, error: unknown): void;
}

/** One fresh instance of the implementation. */
export interface Driver<Act extends Action> {
  perform(action: Act): void;
  close(): unknown;
}

type FailureKind =
  | 'barging'
  | 'out-of-order'
  | 'lost-wake-up'
  | 'leaked-permit'
  | 'over-admission'
  | 'not-reentrant'
  | 'overlap'
  | 'lost-memory'
  | 'exception'
  | 'no-answer'
  | 'mismatch';

export interface Diagnosis {
  readonly kind: FailureKind;
  readonly message: string;
}

export interface Mismatch<Act extends Action> {
  /** Ends with the step that went wrong. */
  readonly path: readonly ActionBatch<Act>[];
  readonly expected: Outcome;
  readonly actual: Outcome;
}

/** All that is particular to one kind of primitive. */
export interface Model<Act extends Action> {
  /** The public function, such as `checkGate`. */
  readonly entry: string;
  /** What is checked, such as `'gate (fair, re-entrant)'`. */
  readonly title: string;
  /** The charts whose coverage is reported. */
  readonly machines: readonly AnyStateMachine[];
  open(): Oracle<Act>;
  drive(recorder: Recorder): Promise<Driver<Act>>;
  /** Steps that bring hidden damage to light. Each is played, if it can be, before the next. */
  probe(oracle: () => Oracle<Act>): Iterable<ActionBatch<Act>>;
  parse(label: string): Act | undefined;
  /** Puts the clauses whose order does not matter into one order. */
  arrange?(outcome: Outcome): Outcome;
  /** The outcome as a reader wants it, which also says who is left waiting. */
  narrate?(step: ActionBatch<Act>, outcome: Outcome): Outcome;
  /** Plainer actions that may fail just as well. */
  simplify?(action: Act): Act[];
  diagnose(mismatch: Mismatch<Act>): Diagnosis;
}

export const AT_ONCE = ' and at once ';

export const CLIENTS = 'ann bob cat dan eve fay gus hal ida jon kim lee'.split(' ');

export function labelOf(step: ActionBatch<Action>): string {
  return step.map(({ label }) => label).join(AT_ONCE);
}
