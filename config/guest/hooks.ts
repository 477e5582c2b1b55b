import { remark, run } from './run.js';
import { assumed, coerced, derive, describe, resolve, standInOf, unknownOf } from './stand-in.js';

declare const InternalError: ErrorConstructor;

type Callable = (...args: unknown[]) => unknown;

/** A loop whose end is unknown is tried with no round and with this many. */
const MOST_ROUNDS = 1;
const LONGEST_TEXT = 2 ** 26;
const EQUALITIES: Record<string, boolean> = { '==': true, '===': true, '!=': false, '!==': false };
/** The built-in functions that pass an argument on without looking at it. */
const CARRIERS = new Set<unknown>([
  ...(['push', 'unshift', 'splice', 'concat'] as const).map((name) => Array.prototype[name]),
  Function.prototype.call,
  Function.prototype.apply,
  Array,
]);

/** Methods of Java's strings, such as `getenv` gives, that JavaScript's lack. */
const JAVA_METHODS = new Map<unknown, (text: string, other: string) => boolean>([
  ['equalsIgnoreCase', (text, other) => text.toLowerCase() === other.toLowerCase()],
  ['contains', (text, other) => text.includes(other)],
  ['isEmpty', (text) => text === ''],
]);

const operations: Record<string, Callable> = {};
const answers = new Map<string, boolean>();
const rounds = new Map<number, number>();
const sourceOf = Function.prototype.toString;

/** What instrumented code calls. The first argument is always the place in the script. */
export const hooks = {
  /** The value that each `switch` is comparing. */
  slots: {} as Record<number, unknown>,

  at<Value>(place: number, value: Value): Value {
    run.place = place;
    return value;
  },

  /** A value whose truth decides a branch. */
  test(place: number, value: unknown): unknown {
    if (typeof value !== 'function') return value;
    const unknown = unknownOf(value);
    if (!unknown) return resolve(value);
    const { path, comparison } = unknown;
    const condition = comparison ? `${comparison.path} == ${describe(comparison.value)}` : path;
    if (!answers.has(condition)) {
      const answer = run.input.answers[run.decisions.length] ?? false;
      run.decisions.push({ condition, causes: unknown.causes!, site: place, answer });
      answers.set(condition, answer);
      if (comparison && answer) assumed.set(comparison.path, comparison.value);
    }
    const answer = answers.get(condition)!;
    return comparison ? answer === comparison.when : answer && value;
  },

  /** The test of a loop. `before` is how many branches had been decided when the test began. */
  again(place: number, before: number, value: unknown): unknown {
    const result = hooks.test(place, value);
    if (run.decisions.length === before) return result;
    run.place = place;
    remark('loop', '', run.decisions.at(-1)!.causes);
    rounds.set(place, (rounds.get(place) ?? 0) + 1);
    return rounds.get(place)! <= MOST_ROUNDS && result;
  },

  decided(): number {
    return run.decisions.length;
  },

  /** What a `for … in` goes over. */
  keys(place: number, value: unknown): unknown {
    const unknown = unknownOf(value);
    run.place = place;
    if (!unknown) return value;
    remark('loop', '', unknown.causes);
    return hooks.test(place, derive(`${unknown.path}.length`, [value])) ? [0] : [];
  },

  matches(place: number, value: unknown, label: unknown): boolean {
    return Boolean(hooks.test(place, hooks.binary(place, '===', value, label)));
  },

  binary(place: number, operator: string, left: unknown, right: unknown): unknown {
    run.place = place;
    // An unknown is a function to the engine.
    if (typeof left !== 'function' && typeof right !== 'function')
      return apply(operator, left, right);
    const [a, b] = [resolve(left), resolve(right)];
    const isOpen = operator === 'in' && standInOf(b) && !(String(a) in (b as object));
    if (isOpen) return derive(`${describe(a)} in ${describe(b)}`, [standInOf(b)!.read(String(a))]);
    const unknown = unknownOf(a) ?? unknownOf(b);
    const when = EQUALITIES[operator];
    if (!unknown || (when !== undefined && a === b)) return apply(operator, a, b);
    const result = derive(`(${describe(a)} ${operator} ${describe(b)})`, [a, b]);
    const value = unknownOf(a) ? b : a;
    if (when !== undefined && Object(value) !== value) {
      standInOf(result)!.comparison = { path: unknown.path, value, when };
    }
    return result;
  },

  unary(_place: number, operator: string, operand: unknown): unknown {
    const value = resolve(operand);
    if (unknownOf(value)) return derive(`${operator} ${describe(value)}`, [value]);
    if (operator === 'typeof' && standInOf(value)) return 'object';
    return operation(`${operator} a`)(value);
  },

  /** The arithmetic of `++` and `--`. */
  step(place: number, value: unknown, by: number): unknown {
    return hooks.binary(place, '-', value, -by);
  },

  /** The value of `++` or `--`. A postfix one makes its update in a further argument. */
  first(_place: number, value: unknown): unknown {
    return value;
  },

  index(place: number, object: unknown, key: unknown): unknown {
    run.place = place;
    if (unknownOf(key)) return derive(`${describe(object)}[${describe(key)}]`, [object, key]);
    return (resolve(object) as Record<string, unknown>)[resolve(key) as string];
  },

  call(place: number, label: string, callee: unknown, ...args: unknown[]): unknown {
    return invoke(place, label, callee, undefined, args);
  },

  method(place: number, label: string, object: unknown, key: unknown, ...args: unknown[]): unknown {
    const self = resolve(object);
    const unknown = unknownOf(self);
    const isText = typeof self === 'string';
    if ((unknown || isText) && key === 'equals') return hooks.binary(place, '==', self, args[0]);
    const java = JAVA_METHODS.get(key);
    const isBuiltIn =
      typeof key === 'string' && (key in String.prototype || key in Array.prototype);
    if (unknown ? java || isBuiltIn : isText && java && args.some(unknownOf)) {
      const path = `${describe(self)}.${String(key)}(${args.map(describe).join(', ')})`;
      return derive(path, [self, ...args]);
    }
    if (isText && java) return java(self, String(resolve(args[0])));
    return invoke(place, label, hooks.index(place, self, key), self, args);
  },

  evaluated(place: number, text: unknown): unknown {
    return typeof text === 'string' ? run.hostCalls.evaluated(text, place) : text;
  },
};

function invoke(
  place: number,
  label: string,
  callee: unknown,
  self: unknown,
  given: unknown[],
): unknown {
  run.place = place;
  if (typeof callee !== 'function') throw new TypeError(`${label} is not a function`);
  const args = given.map(resolve);
  const isBuiltIn =
    !standInOf(callee) && !CARRIERS.has(callee) && sourceOf.call(callee).includes('[native code]');
  if (!isBuiltIn) return Reflect.apply(callee as Callable, self, args);
  coerced.length = 0;
  const result = args.some(unknownOf) ? undefined : Reflect.apply(callee as Callable, self, args);
  const unknowns = [...args.filter(unknownOf), ...coerced.map(({ proxy }) => proxy)];
  if (unknowns.length === 0) return result;
  return derive(`${label}(${unknowns.map(describe).join(', ')})`, unknowns);
}

/** The engine's own operator. */
function apply(operator: string, a: unknown, b: unknown): unknown {
  const result = operation(`a ${operator} b`)(a, b);
  // The engine joins texts lazily, so its memory would never run out, and its next read never end.
  if (typeof result === 'string' && result.length > LONGEST_TEXT)
    throw new InternalError('string too long');
  return result;
}

/** An expression over `a` and `b`, as a function. */
function operation(expression: string): Callable {
  return (operations[expression] ??= new Function('a', 'b', `return ${expression}`) as Callable);
}
