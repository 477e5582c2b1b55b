import { Digest } from '../base/digest.js';
import type { Store, Stored } from '../base/store.js';
import type { Instance } from './instance.js';
import { PAGE_SIZE } from './linked.js';

interface Page {
  readonly words: Int32Array;
  readonly high: number;
  readonly low: number;
}

const WORDS = PAGE_SIZE / 4;
const BLANK = new Int32Array(WORDS);
const digest = new Digest();

/** A core's memory in one run: the pages that are not as they were at reset. It is a piece of the store. */
export class Pages implements Stored {
  share: Stored['share'] = undefined;
  private readonly pages = new Map<number, Page>();
  private readonly overwritten: [index: number, page: Page | undefined][] = [];
  private high = 0;
  private low = 0;
  /** The instance has been used since its pages were last looked at. */
  private isUsed = false;

  constructor(
    private readonly instance: Instance,
    private readonly store: Store | undefined,
    private readonly name: string,
  ) {
    store?.syncWith(() => this.commit());
  }

  /** Gives the instance, with this run's memory in it. */
  enter(): Instance {
    const { instance } = this;
    this.isUsed = true;
    if (instance.owner === this) return instance;
    instance.owner?.leave();
    instance.owner = this;
    for (const [index, { words }] of this.pages) instance.words.set(words, index * WORDS);
    return instance;
  }

  /** Leaves the instance's memory as it is at reset. */
  leave(): void {
    this.commit();
    for (const index of this.pages.keys())
      this.instance.words.set(this.atReset(index), index * WORDS);
  }

  save(): () => void {
    const { length } = this.overwritten;
    return () => {
      while (this.overwritten.length > length) {
        const [index, page] = this.overwritten.pop()!;
        this.put(index, page);
        if (this.instance.owner === this)
          this.instance.words.set(page?.words ?? this.atReset(index), index * WORDS);
      }
    };
  }

  describe(): unknown {
    return [this.name, this.high, this.low];
  }

  private commit(): void {
    if (!this.isUsed) return;
    this.isUsed = false;
    const { instance, store } = this;
    for (const index of instance.takeDirty()) {
      const known = this.pages.get(index);
      if (this.holds(index, known?.words ?? this.atReset(index))) continue;
      store?.willChange(this);
      if (store?.isMarked) this.overwritten.push([index, known]);
      const isAtReset = known !== undefined && this.holds(index, this.atReset(index));
      this.put(index, isAtReset ? undefined : this.copyOf(index));
    }
  }

  private holds(index: number, words: Int32Array): boolean {
    const live = this.instance.words;
    for (let i = 0, at = index * WORDS; i < WORDS; i++) if (live[at + i] !== words[i]) return false;
    return true;
  }

  private copyOf(index: number): Page {
    const words = this.instance.words.slice(index * WORDS, (index + 1) * WORDS);
    digest.restart().mix(index);
    if (this.store) for (let i = 0; i < WORDS; i++) digest.mix(words[i]!);
    const { high, low } = digest.finish();
    return { words, high, low };
  }

  private put(index: number, page: Page | undefined): void {
    const old = this.pages.get(index);
    this.high = (this.high - (old?.high ?? 0) + (page?.high ?? 0)) | 0;
    this.low = (this.low - (old?.low ?? 0) + (page?.low ?? 0)) | 0;
    if (page) this.pages.set(index, page);
    else this.pages.delete(index);
  }

  private atReset(index: number): Int32Array {
    return this.instance.linked.pageAtReset(index) ?? BLANK;
  }
}
