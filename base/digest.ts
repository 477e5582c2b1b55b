import { entriesOf, isData } from './data.js';

const float = new Float64Array(1);
const halves = new Int32Array(float.buffer);
const identities = new WeakMap<object, number>();
let identified = 0;

/**
 * A 64-bit hash of data. A reference counts as what its `toJSON` gives. One that has none cannot be
 * read, and so is equal only to itself.
 */
export function digestOf(value: unknown): bigint {
  return new Digest(identityOf).add(value).value;
}

/** The same for what never changes, where functions and unreadable references are left out. */
export function digestOfConstant(value: unknown): bigint {
  return new Digest(() => 0).add(value).value;
}

function identityOf(value: object): number {
  if (!identities.has(value)) identities.set(value, ++identified);
  return identities.get(value)!;
}

class Digest {
  private high = 0x243f6a88;
  private low = 0x13198a2e;
  private readonly ancestors: object[] = [];

  constructor(private readonly identify: (reference: object) => number) {}

  get value(): bigint {
    this.mix(this.high);
    this.mix(this.low);
    return (BigInt(this.high >>> 0) << 32n) | BigInt(this.low >>> 0);
  }

  add(value: unknown): this {
    if (typeof value === 'number') {
      float[0] = value + 0;
      this.mix(1).mix(halves[0]!).mix(halves[1]!);
    } else if (typeof value === 'string') this.addText(2, value);
    else if (Object(value) !== value) this.addText(3, String(value));
    else if (isData(value)) this.addData(value);
    else if (value instanceof Error) this.addText(4, value.message);
    else if (hasJson(value)) this.mix(5).add(value.toJSON());
    else this.mix(6).mix(this.identify(value as object));
    return this;
  }

  private addData(value: object): void {
    const { ancestors } = this;
    if (ancestors.includes(value)) return void this.mix(7).mix(ancestors.indexOf(value));
    // A queue is its items, wherever in its slots they lie.
    const entries = entriesOf(hasJson(value) ? Object(value.toJSON()) : value);
    ancestors.push(value);
    this.mix(8).mix(entries.length);
    for (const [key, item] of entries) this.add(key).add(item);
    ancestors.pop();
  }

  private addText(tag: number, text: string): void {
    this.mix(tag).mix(text.length);
    for (let i = 0; i < text.length; i++) this.mix(text.charCodeAt(i));
  }

  private mix(word: number): this {
    const high = Math.imul(this.high ^ word, 0x9e3779b1);
    const low = Math.imul(this.low ^ word, 0x85ebca6b);
    this.high = ((high ^ (high >>> 15)) + low) | 0;
    this.low = low ^ (low >>> 13) ^ Math.imul(this.high, 0xc2b2ae35);
    return this;
  }
}

function hasJson(value: unknown): value is { toJSON(): unknown } {
  return typeof (value as { toJSON?: unknown }).toJSON === 'function';
}
