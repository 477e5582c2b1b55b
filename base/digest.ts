import { isData } from './data.js';

/** The method by which a reference says what it counts as in a hash: as a rule, its name. */
export const DIGEST: unique symbol = Symbol('digest');

export interface Digestible {
  [DIGEST](): unknown;
}

/** Marks data that a model's own code can reach too, and so may change without a word to the store. */
export class ModelValue {
  constructor(readonly value: unknown) {}
}

/** Takes in what is not the runtime's own: a function, an instance of a model's class, a `ModelValue`. */
export type AddForeign = (digest: Digest, value: object) => void;

const float = new Float64Array(1);
const halves = new Int32Array(float.buffer);
/** Short texts get a number each until there are so many. The rest are hashed unit by unit. */
const numbered = new Map<string, number>();
const MOST_NUMBERED = 100_000;
const LONGEST_NUMBERED = 80;
/** Data that is nested deeper may be a ring. */
const SHALLOW = 8;

/** A 64-bit hash, which holds within one process. */
export class Digest {
  high = 0;
  low = 0;
  private depth = 0;
  private readonly ancestors: object[] = [];

  constructor(private readonly addForeign: AddForeign = () => {}) {
    this.restart();
  }

  restart(high: number = 0x243f6a88, low: number = 0x13198a2e): this {
    this.high = high;
    this.low = low;
    return this;
  }

  /** Spreads the last words over all bits. Call it before `high` and `low` are used apart. */
  finish(): this {
    return this.mix(0).mix(0);
  }

  mix(word: number): this {
    const high = Math.imul(this.high ^ word, 0x9e3779b1);
    const low = Math.imul((this.low + word) | 0, 0x85ebca6b);
    // Each half takes in the other, and for a given word no two hashes become one.
    this.low = ((low ^ (low >>> 13)) + (high ^ (high >>> 15))) | 0;
    this.high = (((high << 17) | (high >>> 15)) + this.low) | 0;
    return this;
  }

  add(value: unknown): this {
    switch (typeof value) {
      case 'undefined':
        return this.mix(1);
      case 'boolean':
        return this.mix(value ? 2 : 3);
      case 'number':
        if ((value | 0) === value) return this.mix(4).mix(value);
        float[0] = value;
        return this.mix(5).mix(halves[0]!).mix(halves[1]!);
      case 'string':
        return this.addText(value);
      case 'object':
      case 'function':
        return value === null ? this.mix(6) : this.addObject(value);
      default:
        return this.mix(7).addText(String(value));
    }
  }

  private addText(text: string): this {
    const mayBeNumbered = text.length <= LONGEST_NUMBERED;
    let number = mayBeNumbered ? numbered.get(text) : undefined;
    if (number === undefined && mayBeNumbered && numbered.size < MOST_NUMBERED)
      numbered.set(text, (number = 16 + numbered.size));
    if (number !== undefined) return this.mix(number);
    this.mix(8).mix(text.length);
    for (let i = 0; i < text.length; i++) this.mix(text.charCodeAt(i));
    return this;
  }

  private addObject(value: object): this {
    const digested = Array.isArray(value) ? undefined : (value as Partial<Digestible>)[DIGEST];
    if (digested !== undefined) return this.add(digested.call(value));
    if (!isData(value)) return (this.addForeign(this.mix(9), value), this);
    const { ancestors } = this;
    const isDeep = ++this.depth > SHALLOW;
    if (!isDeep) this.addItems(value);
    else if (ancestors.includes(value)) this.mix(10).mix(ancestors.indexOf(value));
    else {
      ancestors.push(value);
      this.addItems(value);
      ancestors.pop();
    }
    this.depth--;
    return this;
  }

  private addItems(value: object): void {
    if (Array.isArray(value) || value instanceof Uint8Array) {
      this.mix(11).mix(value.length);
      for (let i = 0; i < value.length; i++) this.add(value[i]);
    } else if (value instanceof Map || value instanceof Set) {
      this.mix(12).mix(value.size);
      value.forEach((item: unknown, key: unknown) => this.add(key).add(item));
    } else {
      this.mix(13);
      for (const key in value) this.addText(key).add(value[key as keyof object]);
      this.mix(14);
    }
  }
}

/** 53 bits of a hash as one number, which can be the key of a `Map`. */
export function keyOfHash({ high, low }: Pick<Digest, 'high' | 'low'>): number {
  return high * 2 ** 21 + (low >>> 11);
}

/** Lets one of the library's objects that never changes count as a name. */
export function named<Named extends object>(object: Named, name: string): Named {
  return Object.defineProperty(object, DIGEST, { value: () => name });
}

const identities = new WeakMap<object, number>();
let identified = 0;

/**
 * For a hash that does not read a model's code. A function counts as its text and an error as its
 * message. Any other reference is equal only to itself.
 */
export function addUnread(digest: Digest, value: object): void {
  if (value instanceof ModelValue) digest.add(value.value);
  else if (value instanceof Error || typeof value === 'function') digest.add(String(value));
  else {
    if (!identities.has(value)) identities.set(value, ++identified);
    digest.mix(identities.get(value)!);
  }
}
