import type { Code } from './code.js';
import { STATELESS_GLOBALS } from './globals.js';

/** Reads and writes the private fields that one class declares. */
export interface PrivateFields {
  get(instance: object): unknown[];
  set(instance: object, values: readonly unknown[]): void;
}

/** What compiled code says of one of its functions or classes. */
export class Closure {
  /** Its hash, once it is known to lead to nothing that can change; or else `false`. */
  constant: readonly [number, number] | false | undefined = undefined;
  /** Of a class: those of its instances, and its own. */
  fields: PrivateFields | undefined = undefined;
  staticFields: PrivateFields | undefined = undefined;
  isClass = false;

  constructor(
    readonly code: Code,
    readonly captures: () => unknown[],
    /** It tells apart the methods that share a `code`. */
    readonly key?: string,
  ) {}
}

const CLOSURE = Symbol('closure');
type Tagged = { [CLOSURE]?: Closure };

export function closureOf(value: object): Closure | undefined {
  // A class inherits the properties of the class that it extends.
  return Object.hasOwn(value, CLOSURE) ? (value as Tagged)[CLOSURE] : undefined;
}

export function setClosure(value: object, closure: Closure): void {
  (value as Tagged)[CLOSURE] = closure;
}

const stateless = new Map<unknown, number>();

/** Lets a value of the language's or of a library's, and its functions, count as never changing. */
export function trust(value: unknown, depth: number = 1): void {
  if (Object(value) !== value || stateless.has(value)) return;
  stateless.set(value, stateless.size);
  if (depth === 0) return;
  for (const { value: member } of Object.values(Object.getOwnPropertyDescriptors(value)))
    if (typeof member === 'function') trust(member, depth - 1);
}

/** A number for a value that is trusted. */
export function trustedAs(value: object): number | undefined {
  return stateless.get(value);
}

for (const name of STATELESS_GLOBALS) trust(Reflect.get(globalThis, name));
