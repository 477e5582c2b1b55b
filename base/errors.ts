import type { FindingKind } from './finding-kinds.js';
import type { CallFrame, Site } from './site.js';

/** How many frames of a stack are searched for a call path. Each `yield*` takes two. */
export const STACK_DEPTH = 200;

/** The model is malformed: a bad option, a duplicate name, a call that was never yielded. */
export class ModelError extends Error {
  override readonly name: string = 'ModelError';
  /** The thread that made the call, if one did. */
  thread: string | undefined;
  /** The line of the model at fault, where it is known. */
  site: Site | undefined;
  /** @internal The calls that led there, where the stack of the error does not hold them. */
  declare path: readonly CallFrame[] | undefined;

  constructor(
    /** What happened. */
    readonly problem: string,
    /** What to do instead. */
    readonly cure: string,
  ) {
    const v8 = Error as { stackTraceLimit?: number | undefined };
    const { stackTraceLimit } = v8;
    v8.stackTraceLimit = STACK_DEPTH;
    super(`${problem} ${cure}`);
    v8.stackTraceLimit = stackTraceLimit;
  }
}

/** A call that TI's code refuses with an assertion or a fatal error, or that its manual forbids. */
export class MisuseError extends ModelError {
  override readonly name: string = 'MisuseError';

  constructor(
    /** TI's name for it, such as `A_badContext`. Where TI checks nothing, it is `A_unchecked`. */
    readonly id: string,
    problem: string,
    cure: string,
    /** The kind of finding that it becomes if the thread does not catch it. */
    readonly kind: FindingKind = 'misuse',
  ) {
    super(id === UNCHECKED ? problem : `${id}: ${problem}`, cure);
  }
}

/** A call that the model relies on gave a failure. The model is well formed, and has found a bug. */
export class StatusError extends ModelError {
  constructor(readonly status: string) {
    super(
      `A call that had to succeed gave ${show(status)}.`,
      'Remove the cause, or test the outcome and try again.',
    );
  }
}

export const UNCHECKED = 'A_unchecked';

/** A `ModelError` whose line is not the one that is running. */
export function errorAt(site: Site | undefined, problem: string, cure: string): ModelError {
  return Object.assign(new ModelError(problem, cure), { site });
}

/** A value as a message quotes it. */
export function show(value: unknown): string {
  if (typeof value === 'string') return `'${value.length > 60 ? `${value.slice(0, 60)}…` : value}'`;
  if (typeof value === 'function') return 'a function';
  if (Array.isArray(value)) return 'an array';
  return typeof value === 'object' && value !== null ? 'an object' : String(value);
}

/** `a`, `a and b`, `a, b and c`. */
export function listOf(items: readonly string[], conjunction: 'and' | 'or' = 'and'): string {
  if (items.length < 2) return items.join('');
  return `${items.slice(0, -1).join(', ')} ${conjunction} ${items.at(-1)}`;
}

export const MOST_LISTED = 6;

/** Lists the first few, and counts the rest. */
export function briefly(parts: readonly string[]): string {
  const rest = parts.length - MOST_LISTED;
  return listOf(rest > 1 ? [...parts.slice(0, MOST_LISTED), `${rest} more`] : parts);
}
