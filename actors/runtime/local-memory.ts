import { ModelError } from '../../base/errors.js';
import type { Store } from '../../base/store.js';
import { WordJournal } from '../../base/word-journal.js';
import type { Chooser } from './chooser.js';
import { HARDWARE_LOCKS, type Accessor, type Segment, type SharedMemory } from './shared-memory.js';

/** A word of dirty memory that nobody has read or written yet. */
const UNSEEN = 0xdeadbeef | 0;
/** What it may turn out to hold: zero, the small numbers that an earlier boot leaves, or noise. */
const LEFTOVERS = [0, 1, 2, 3, 0x5a5a5a5a];
/** A segment is a map of words until it has had this many writes, so a short run allocates little. */
const SPARSE_WRITES = 20_000;
const MAX_UNASKED = 64 * 2 ** 20;

/** Shared memory for processors that take turns in one thread. */
export class LocalMemory implements SharedMemory {
  /** Told of each word that is looked at, while a search asks what a spin depends on. */
  onPeek: ((segment: string, offset: number) => void) | undefined = undefined;
  private segments: Map<string, LocalSegment> | undefined = undefined;
  private lockWords: Segment | undefined = undefined;
  private readonly listeners: ((from: number) => void)[] = [];
  private accessedAt = -1;
  private coveredAt = -1;

  /**
   * With a `driver` that counts steps, it asserts the rule of one access to a step. What `isPrivate`
   * to one processor tells nobody of an access.
   */
  constructor(
    readonly chooser: Chooser,
    private readonly driver?: { readonly steps: number },
    readonly store?: Store,
    readonly isPrivate: boolean = false,
  ) {
    // An undo takes the count of steps back.
    if (driver) store?.syncWith(() => (this.accessedAt = this.coveredAt = -1));
  }

  get locks(): Segment {
    return (this.lockWords ??= this.segment('hardware locks', 4 * HARDWARE_LOCKS));
  }

  segment(name: string, size: number, isDirty: boolean = false): Segment {
    const segments = (this.segments ??= new Map<string, LocalSegment>());
    let segment = segments.get(name);
    if (!segment) segments.set(name, (segment = new LocalSegment(this, name, size, isDirty)));
    if (segment.size === size) return segment;
    throw new ModelError(
      `The processors disagree about the layout of ${name}.`,
      'Give a region the same len and cacheLineSize on every processor. Only its base may differ.',
    );
  }

  cover(): void {
    if (this.driver) this.coveredAt = this.driver.steps;
  }

  ring(from: number, to: number): void {
    this.listeners[to]?.(from);
  }

  listen(processor: number, onRing: (from: number) => void): void {
    this.listeners[processor] = onRing;
  }

  countAccess(segment: string): void {
    if (this.driver === undefined) return;
    const { steps } = this.driver;
    if (this.coveredAt === steps) return;
    if (this.accessedAt === steps) {
      throw new Error(
        `A defect in procsync: a step made a second, uncovered access to ${segment}.`,
      );
    }
    this.accessedAt = steps;
  }
}

class LocalSegment implements Segment {
  private sparse: Map<number, number> | undefined = undefined;
  private dense: Int32Array | undefined = undefined;
  private blank: number;
  private writes = 0;
  private readonly journal: WordJournal | undefined;

  constructor(
    private readonly memory: LocalMemory,
    readonly name: string,
    readonly size: number,
    isDirty: boolean,
  ) {
    this.blank = isDirty ? UNSEEN : 0;
    this.journal =
      memory.store &&
      new WordJournal(memory.store, name, this.blank, (index, value) => this.put(index, value));
  }

  read(by: Accessor, offset: number): number {
    this.memory.countAccess(this.name);
    if (!this.memory.isPrivate) by.access(this.name, offset, 'read');
    return this.load(offset);
  }

  write(by: Accessor, offset: number, value: number, countsAs?: number): number {
    return this.replace(by, offset, this.peek(offset), value | 0, countsAs);
  }

  setBits(by: Accessor, offset: number, bits: number): number {
    const old = this.load(offset);
    return this.replace(by, offset, old, old | bits);
  }

  clearBits(by: Accessor, offset: number, bits: number): number {
    const old = this.load(offset);
    return this.replace(by, offset, old, old & ~bits);
  }

  compareExchange(by: Accessor, offset: number, expected: number, value: number): number {
    const old = this.load(offset);
    return this.replace(by, offset, old, old === expected ? value : old);
  }

  peek(offset: number): number {
    const { dense } = this;
    this.memory.onPeek?.(this.name, offset);
    return dense ? dense[offset >>> 2]! : (this.sparse?.get(offset >>> 2) ?? this.blank);
  }

  bytes(offset: number, length: number): Uint8Array {
    const dense = this.dense ?? this.flatten();
    this.journal?.watch(dense, offset >>> 2, (offset + length + 3) >>> 2);
    return new Uint8Array(dense.buffer, offset, length);
  }

  wipe(by: Accessor): void {
    const clear = (value: number, index: number): void => {
      if (value !== 0) by.access(this.name, 4 * index, 'write');
    };
    (this.dense ?? this.sparse)?.forEach(clear);
    if (this.journal) {
      const { sparse, blank } = this;
      const words = this.dense?.slice();
      this.journal.wiped(() => {
        if (this.dense) this.dense.fill(blank);
        [this.sparse, this.blank] = [undefined, blank];
        (words ?? sparse)?.forEach((value: number, index: number) => this.put(index, value));
      });
    }
    this.dense?.fill(0);
    this.sparse = undefined;
    this.blank = 0;
  }

  /** A write that changes nothing commutes with reads, so it is recorded as one. */
  private replace(
    by: Accessor,
    offset: number,
    old: number,
    value: number,
    countsAs?: number,
  ): number {
    this.memory.countAccess(this.name);
    if (!this.memory.isPrivate) by.access(this.name, offset, old === value ? 'read' : 'write');
    if (old !== value) this.store(offset, value, countsAs);
    return old;
  }

  private load(offset: number): number {
    const value = this.peek(offset);
    if (this.blank === 0 || value !== UNSEEN) return value;
    const leftover = LEFTOVERS[this.memory.chooser.pick(LEFTOVERS.length, 'memory', this.name)]!;
    this.store(offset, leftover);
    return leftover;
  }

  private store(offset: number, value: number, countsAs: number = value): void {
    this.journal?.willWrite(offset >>> 2, this.peek(offset), value, countsAs);
    this.put(offset >>> 2, value);
  }

  private put(index: number, value: number): void {
    if (this.dense) this.dense[index] = value;
    else {
      (this.sparse ??= new Map()).set(index, value);
      if (++this.writes === SPARSE_WRITES && this.size <= MAX_UNASKED) this.flatten();
    }
  }

  private flatten(): Int32Array {
    const dense = new Int32Array(Math.ceil(this.size / 4));
    if (this.blank !== 0) dense.fill(this.blank);
    this.sparse?.forEach((value, index) => (dense[index] = value));
    this.sparse = undefined;
    return (this.dense = dense);
  }
}
