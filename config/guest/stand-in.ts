import { run } from './run.js';

export interface Stored {
  readonly value: unknown;
  readonly site?: number;
}

const standIns = new WeakMap<object, StandIn>();
/** What an unknown must be on this run, since a comparison with it was taken as true. */
export const assumed = new Map<string, unknown>();
/** The unknowns that a built-in function has turned into text or a number. */
export const coerced: StandIn[] = [];

/**
 * What a script holds in place of one of TI's objects. It keeps what is written to it, and gives
 * an unknown for whatever else is read. An unknown is a stand-in with `causes`.
 */
export class StandIn {
  readonly values = new Map<string, Stored>();
  /** Functions and constants, which are no part of the result. */
  readonly members = new Map<string, unknown>();
  readonly proxy: object;
  /** Answers for a property that is neither written nor a member. */
  lookUp: ((key: string) => unknown) | undefined;
  /** For `unknown == value`: what taking it as true or as false would tell. */
  comparison:
    { readonly path: string; readonly value: unknown; readonly when: boolean } | undefined;
  /** It was computed from other unknowns, so no flag names it. */
  isDerived = false;

  constructor(
    /** The expression that gives it. */
    readonly path: string,
    public causes?: readonly string[],
  ) {
    this.proxy = new Proxy(function () {}.bind(null), {
      get: (_, key) => (typeof key === 'string' ? this.read(key) : this.protocol(key)),
      set: (_, key, value) => {
        if (typeof key === 'string') this.write(key, value);
        return true;
      },
      has: (_, key) => this.values.has(key as string) || this.members.has(key as string),
      deleteProperty: (_, key) => this.values.delete(key as string) || true,
      ownKeys: () => [...this.values.keys()],
      getOwnPropertyDescriptor: (_, key) => {
        const stored = this.values.get(key as string);
        return (
          stored && { value: stored.value, writable: true, enumerable: true, configurable: true }
        );
      },
      apply: (_, __, args: unknown[]) => this.part(`${path}(${args.map(describe).join(', ')})`),
      construct: (_, [initial]: unknown[]) => new StandIn(path).assign(initial).proxy,
    });
    standIns.set(this.proxy, this);
  }

  read(key: string): unknown {
    const stored = this.values.get(key);
    if (stored) return stored.value;
    if (!this.members.has(key)) {
      const found = this.lookUp?.(key);
      if (found !== undefined) return found;
      const isOfText = this.causes && key === 'length';
      const path = this.path + accessor(key);
      this.members.set(key, isOfText ? derive(path, [this.proxy]) : this.part(path));
    }
    return this.members.get(key);
  }

  write(key: string, value: unknown): void {
    this.values.set(key, { value, site: run.place });
  }

  isWritten(key: string): boolean {
    return this.values.get(key)?.site !== undefined;
  }

  withDefaults(defaults: Readonly<Record<string, unknown>> = {}): this {
    for (const [key, value] of Object.entries(defaults)) {
      this.values.set(key, { value: Array.isArray(value) ? [...value] : value });
    }
    return this;
  }

  withMembers(members: Readonly<Record<string, unknown>>): this {
    for (const [key, value] of Object.entries(members)) this.members.set(key, value);
    return this;
  }

  /** Copies from a literal, or from another stand-in, where each value keeps its own line. */
  assign(source: unknown): this {
    const other = standInOf(source);
    if (other?.causes) {
      for (const key of this.values.keys()) this.write(key, other.read(key));
    } else if (other) {
      for (const [key, stored] of other.values) {
        if (stored.site !== undefined) this.values.set(key, stored);
      }
    } else if (typeof source === 'object' && source !== null) {
      for (const [key, value] of Object.entries(source)) {
        if (value !== undefined) this.write(key, value);
      }
    }
    return this;
  }

  private part(path: string): unknown {
    return this.isDerived ? derive(path, [this.proxy]) : fact(path);
  }

  private protocol(key: symbol): unknown {
    if (key !== Symbol.toPrimitive) return undefined;
    return (hint: string): unknown => {
      if (!this.causes) return this.path;
      coerced.push(this);
      return hint === 'number' ? NaN : `<${this.path}>`;
    };
  }
}

export function standInOf(value: unknown): StandIn | undefined {
  return standIns.get(value as object);
}

/** The stand-in of a value that is not known. */
export function unknownOf(value: unknown): StandIn | undefined {
  const standIn = standInOf(value);
  return standIn?.causes && !assumed.has(standIn.path) ? standIn : undefined;
}

/** A value, or what this run has assumed it to be. */
export function resolve(value: unknown): unknown {
  const standIn = standInOf(value);
  return standIn?.causes && assumed.has(standIn.path) ? assumed.get(standIn.path) : value;
}

/** What the user gave for an expression, or else an unknown, which `cause` would settle. */
export function fact(path: string, cause = path): unknown {
  const { facts } = run.input;
  if (Object.hasOwn(facts, path)) return facts[path];
  const parts = Object.keys(facts).filter((key) => key.startsWith(`${path}.`));
  if (parts.length === 0) return new StandIn(path, [cause]).proxy;
  const keys = parts.map((key) => key.slice(path.length + 1).split('.')[0]!);
  const known = Object.fromEntries(keys.map((key) => [key, fact(`${path}.${key}`)]));
  return new StandIn(path).withDefaults(known).proxy;
}

let longPaths = 0;

/** The unknown result of an expression over `operands`. */
export function derive(path: string, operands: readonly unknown[]): object {
  const causes = new Set(operands.flatMap((operand) => unknownOf(operand)?.causes ?? []));
  const name = path.length > 300 ? `${path.slice(0, 100)}…${++longPaths}` : path;
  const result = new StandIn(name, [...causes]);
  result.isDerived = true;
  return result.proxy;
}

export function describe(value: unknown): string {
  const standIn = standInOf(value);
  if (standIn) return standIn.path;
  if (typeof value === 'string') return JSON.stringify(value);
  const isObject = typeof value === 'function' || (typeof value === 'object' && value !== null);
  return isObject && !(value instanceof RegExp) ? '…' : String(value);
}

function accessor(key: string): string {
  if (/^\d+$/.test(key)) return `[${key}]`;
  return /^[\w$]+$/.test(key) ? `.${key}` : `[${JSON.stringify(key)}]`;
}
