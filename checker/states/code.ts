// What the compiler tells the search about a model's code.

export type ClockCall = 'now' | 'getTicks';

/** From `cap` on, only its remainder by `period` makes a difference. */
export interface Counter {
  readonly cap: number;
  readonly period: number;
}

/** How a variable counts in a state. By default it counts as its value. */
export type Relevance = 'unread' | ClockCall | Counter;

export interface VariableInfo {
  readonly name: string;
  readonly file?: string;
  readonly line?: number;
  readonly relevance?: Relevance | undefined;
}

/** A function, or a place at which a generator can stand. */
export interface Code {
  /** Set when its module is loaded. */
  serial: number;
  /** In the order in which the compiled code lists their values. */
  readonly variables: readonly VariableInfo[];
  /** Why its state cannot be read. */
  readonly unreadable?: string | undefined;
  /** Of a function: the model sets properties on it. */
  readonly hasProperties?: boolean;
  /** Of a `yield*`: how many of the variables are live after it. The others only its call is made of. */
  readonly live?: number;
  readonly given?: readonly number[];
  /** The operands that wait for its result, and those that its call is made of. */
  readonly operands?: readonly number[];
  readonly givenOperands?: readonly number[];
  /** It reads this clock, and only the differences between such readings are used. */
  readonly clock?: ClockCall | undefined;
  /** Its file and line, as words to follow a name. Only a reading of a clock has it. */
  readonly where?: string | undefined;
  /** Its result decides nothing. */
  readonly isUnread?: boolean;
  /** It lies in a `finally`, so how it was reached bears on how it goes on. */
  readonly isInFinally?: boolean;
}

/** What a value counts as. `clockOf` gives what a clock reads now. */
export function countedAs(
  value: unknown,
  relevance: Relevance | undefined,
  clockOf: (call: ClockCall) => number,
): unknown {
  if (relevance === 'unread') return undefined;
  if (relevance === undefined || typeof value !== 'number') return value;
  if (typeof relevance === 'string') return clockOf(relevance) - value;
  const { cap, period } = relevance;
  return value > cap ? cap + ((value - cap) % period) : value;
}
