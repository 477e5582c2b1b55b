import { Digest, named } from './digest.js';
import type { Store, Stored } from './store.js';

const digest = new Digest();

/** A segment of memory as a piece of a store: a sum over its words, and a list of what was overwritten. */
export class WordJournal implements Stored {
  share: Stored['share'] = undefined;
  /** What each word that is not blank counts as. */
  private counted = new Map<number, number>();
  private blank: number;
  private high = 0;
  private low = 0;
  /** Three numbers for each write: the word's index, its old value, and what that counted as. */
  private readonly overwritten: number[] = [];
  /** The ranges of words that a model holds views of, and a copy of the memory as it was last seen. */
  private readonly watched = new Map<number, number>();
  private words: Int32Array | undefined = undefined;
  private seen: Int32Array | undefined = undefined;

  /** `put` writes a word of the memory itself. */
  constructor(
    private readonly store: Store,
    private readonly name: string,
    private readonly firstBlank: number,
    private readonly put: (index: number, value: number) => void,
  ) {
    this.blank = firstBlank;
  }

  willWrite(index: number, old: number, value: number, countsAs: number): void {
    const { seen } = this;
    this.store.willChange(this);
    // A view may have changed the word since it was last seen.
    if (this.store.isMarked)
      this.overwritten.push(index, seen ? seen[index]! : old, this.countOf(index));
    this.count(index, countsAs);
    if (seen) seen[index] = value;
  }

  /** Every word is about to become 0. `restore` puts the memory itself back. */
  wiped(restore: () => void): void {
    if (this.seen) this.sync();
    const { store, counted, high, low, blank } = this;
    const { length } = this.overwritten;
    store.willChange(this);
    store.onUndo(() => {
      this.rewind(length);
      restore();
      this.seen?.set(this.words!);
      Object.assign(this, { counted, high, low, blank });
    });
    Object.assign(this, { counted: new Map(), high: 0, low: 0, blank: 0 });
    this.seen?.fill(0);
  }

  /** From now on the words from `start` up to `end` may change unannounced. */
  watch(words: Int32Array, start: number, end: number): void {
    if (!this.seen) {
      [this.words, this.seen] = [words, words.slice()];
      named(words.buffer, this.name);
      this.store.syncWith(() => this.sync());
    }
    this.watched.set(start, Math.max(end, this.watched.get(start) ?? 0));
  }

  save(): () => void {
    const { length } = this.overwritten;
    return () => this.rewind(length);
  }

  describe(): unknown {
    const isAsMade = this.counted.size === 0 && this.blank === this.firstBlank;
    return isAsMade ? undefined : [this.name, this.high, this.low, this.blank];
  }

  private sync(): void {
    const [words, seen] = [this.words!, this.seen!];
    for (const [start, end] of this.watched) {
      for (let index = start; index < end; index++)
        if (words[index] !== seen[index]) this.willWrite(index, 0, words[index]!, words[index]!);
    }
  }

  private rewind(length: number): void {
    const { overwritten, seen } = this;
    while (overwritten.length > length) {
      const [countsAs, value, index] = [overwritten.pop()!, overwritten.pop()!, overwritten.pop()!];
      this.count(index, countsAs);
      this.put(index, value);
      if (seen) seen[index] = value;
    }
  }

  private countOf(index: number): number {
    return this.counted.get(index) ?? this.blank;
  }

  private count(index: number, value: number): void {
    this.addToSum(index, this.countOf(index), -1);
    this.addToSum(index, value, 1);
    if (value === this.blank) this.counted.delete(index);
    else this.counted.set(index, value);
  }

  private addToSum(index: number, value: number, sign: 1 | -1): void {
    if (value === this.blank) return;
    digest.restart().mix(index).mix(value).finish();
    this.high = (this.high + sign * digest.high) | 0;
    this.low = (this.low + sign * digest.low) | 0;
  }
}
