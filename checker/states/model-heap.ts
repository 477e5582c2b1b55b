import { Digest, DIGEST, ModelValue, type Digestible } from '../../base/digest.js';
import type { ModelReader } from '../../base/store.js';
import type { Time } from '../../base/time.js';
import type { Box } from './box.js';
import { closureOf, trustedAs } from './closure.js';
import { countedAs } from './code.js';
import { BOX, SHARED_VIEW, shapesOf, type Shape } from './shapes.js';

/** Some state of the model's cannot be read, so no two states are known to be equal. */
export class Unreadable extends Error {}

/** A part of one object, and all that is known of it. */
export class Part {
  latest: Version | undefined = undefined;
  /** For `PlainSharing`: the last agent that could reach it, and what has been seen of it. */
  agent: number | undefined = undefined;
  isShared = false;
  isWritten = false;

  constructor(
    readonly node: object,
    readonly shape: Shape,
  ) {}

  /** It can decide something, and no footprint shows its accesses. */
  get isPlain(): boolean {
    return this.shape !== SHARED_VIEW && !(this.shape === BOX && isUnread(this.node as Box));
  }
}

/** What a part held at some moment. */
export class Version {
  /** The objects in it that can change, and a hash of the rest. */
  readonly children: object[] = [];
  high = 0;
  low = 0;

  constructor(
    readonly part: Part,
    readonly content: ArrayLike<unknown>,
  ) {}
}

/** All that some roots led to at one moment. */
export type Snapshot = readonly Version[];

class Entry {
  /** The walk that last came to it, and its place in that. */
  walk = 0;
  place = 0;

  constructor(readonly parts: readonly Part[]) {}
}

const NOTHING: Snapshot = [];

/** Reads, hashes and puts back the model's own objects and variables, which no store has. */
export class ModelHeap implements ModelReader {
  /** What the latest hash found. */
  latest: Snapshot = NOTHING;
  /** How many values it has copied so far. */
  copied = 0;
  /** Set once anything could not be read. */
  refusal: string | undefined = undefined;
  clock: { readonly now: Time } = { now: 0 };
  private readonly entries = new WeakMap<object, Entry>();
  private readonly scratch = new Digest();
  private walks = 0;

  refuse(reason: string): void {
    this.refusal ??= reason;
  }

  addIfConstant(digest: Digest, value: object): boolean {
    if (value instanceof ModelValue) {
      const inner = value.value;
      return Object(inner) === inner
        ? this.addIfConstant(digest, inner as object)
        : !!digest.add(inner);
    }
    if (DIGEST in value) {
      const name = (value as Digestible)[DIGEST]();
      return typeof name === 'string' && !!digest.mix(15).add(name);
    }
    const closure = typeof value === 'function' ? closureOf(value) : undefined;
    if (!closure) {
      const number = trustedAs(value);
      return number !== undefined && !!digest.mix(16).mix(number);
    }
    const constant = (closure.constant ??= this.constantOf(value));
    return constant && !!digest.mix(constant[0]).mix(constant[1]);
  }

  addAll(digest: Digest, roots: readonly object[]): void {
    this.latest = this.walk(roots, digest, false);
  }

  /** Whether a value of the model's leads to anything that can change. */
  isRoot(value: unknown): value is object {
    return Object(value) === value && !this.addIfConstant(this.scratch, value as object);
  }

  snapshotOf(roots: readonly object[], digest?: Digest): Snapshot {
    return this.walk(roots, digest, true);
  }

  restore(snapshot: Snapshot): void {
    for (const version of snapshot) {
      const { part, content } = version;
      if (part.shape.write && this.hasChanged(version))
        part.shape.write(part.node as never, content);
      part.latest = version;
    }
  }

  hasChanged({ part, content }: Version): boolean {
    if (part.shape === BOX) return !Object.is((part.node as Box).content, content[0]);
    return !isSame(part.shape.read(part.node as never), content);
  }

  /** What a part holds now. */
  read(part: Part): Version {
    const { latest, shape, node } = part;
    if (latest && !this.hasChanged(latest)) return latest;
    const version = (part.latest = new Version(part, shape.read(node as never)));
    const { content, children } = version;
    const digest = new Digest().add(shape.name).mix(content.length);
    this.copied += content.length;
    if (!part.isPlain) return version;
    for (let i = 0; i < content.length; i++) {
      const value = content[i];
      if (Object(value) !== value) digest.add(value);
      else if (!this.addIfConstant(digest, value as object))
        digest.mix(-children.push(value as object));
    }
    version.high = digest.high;
    version.low = digest.low;
    return version;
  }

  /** Objects are numbered as they are reached, so a hash tells which are one and the same. */
  private walk(roots: readonly object[], digest: Digest | undefined, hasViews: boolean): Snapshot {
    if (roots.length === 0) return NOTHING;
    const walk = ++this.walks;
    const queue: Entry[] = [];
    const versions: Version[] = [];
    const reach = (node: object): void => {
      const entry = this.entries.get(node) ?? this.enter(node);
      if (entry.walk !== walk) {
        entry.walk = walk;
        entry.place = queue.push(entry);
      }
      digest?.mix(entry.place);
    };
    for (const root of roots) reach(root instanceof ModelValue ? (root.value as object) : root);
    for (const { parts } of queue) {
      for (const part of parts) {
        if (part.shape === SHARED_VIEW) {
          const { buffer, byteOffset, byteLength } = part.node as ArrayBufferView;
          digest?.add(buffer).mix(byteOffset).mix(byteLength);
          if (hasViews) versions.push(this.read(part));
          continue;
        }
        const version = this.read(part);
        if (part.shape.write) versions.push(version);
        if (digest) this.add(digest, version);
        for (const child of version.children) reach(child);
      }
    }
    return versions;
  }

  private add(digest: Digest, { part, content, high, low }: Version): void {
    const relevance = part.shape === BOX && (part.node as Box).code.variables[0]!.relevance;
    if (!relevance || typeof content[0] !== 'number') digest.mix(high).mix(low);
    else digest.add(countedAs(content[0], relevance, () => this.clock.now));
  }

  private enter(node: object): Entry {
    let shapes = shapesOf(node);
    try {
      if (typeof node === 'function') closureOf(node)?.captures();
    } catch {
      shapes = `the function ${(node as () => void).name} uses a variable that has no value yet`;
    }
    if (typeof shapes === 'string') this.refuse(shapes);
    const parts = typeof shapes === 'string' ? [] : shapes.map((shape) => new Part(node, shape));
    const entry = new Entry(parts);
    this.entries.set(node, entry);
    return entry;
  }

  private constantOf(fn: object): readonly [number, number] | false {
    const closure = closureOf(fn)!;
    const { code, key, isClass } = closure;
    // A function that leads back to itself is taken for one that can change.
    closure.constant = false;
    if (isClass || code.unreadable || code.hasProperties || Object.keys(fn).length > 0)
      return false;
    const digest = new Digest().mix(code.serial).add(key);
    try {
      const isConstant = closure.captures().every((value, i) => {
        if (code.variables[i]?.relevance === 'unread') return true;
        return Object(value) === value
          ? this.addIfConstant(digest, value as object)
          : digest.add(value);
      });
      return isConstant && [digest.high, digest.low];
    } catch {
      return false;
    }
  }
}

function isUnread({ code }: Box): boolean {
  return code.variables[0]!.relevance === 'unread';
}

function isSame(a: ArrayLike<unknown>, b: ArrayLike<unknown>): boolean {
  if (a.length !== b.length) return false;
  for (let i = 0; i < a.length; i++) if (a[i] !== b[i] && !Object.is(a[i], b[i])) return false;
  return true;
}
