/** What is being chosen. `source` in each question is the id of the object that asks. */
export type ChoiceKind =
  | 'core'
  | 'task'
  | 'choose'
  | 'work'
  | 'measured'
  | 'interrupt'
  | 'fault'
  | 'loss'
  | 'completion'
  | 'delay'
  | 'memory';

/** The one source of nondeterminism: a run answers from a seed, a search tries every answer. */
export interface Chooser {
  /** One of `count` options, from 0. */
  pick(count: number, kind: ChoiceKind, source: string): number;
  /**
   * A length of time in a range, ends included. A search tries only a few: the ends, and those
   * that, counted from the time `from` (by default now), end where other threads take steps.
   */
  between(least: number, most: number, kind: ChoiceKind, source: string, from?: number): number;
  /** How long from now an interrupt that declares no offset first comes. A run says `period`. */
  phase(period: number, source: string): number;
  /** Whether something happens. A search tries both, unless `probability` is 0 or 1. */
  chance(probability: number, kind: ChoiceKind, source: string): boolean;
}

/** Answers uniformly from a seed, with the sfc32 generator. */
export class SeededChooser implements Chooser {
  private a = 0x9e3779b9 | 0;
  private b: number;
  private c: number;
  private counter = 1;

  constructor(seed: number) {
    this.b = seed | 0;
    this.c = Math.floor(seed / 2 ** 32) | 0;
    for (let i = 0; i < 12; i++) this.next();
  }

  pick(count: number): number {
    return Math.floor((this.next() / 2 ** 32) * count);
  }

  between(least: number, most: number): number {
    return least + Math.floor(this.fraction() * (most - least + 1));
  }

  phase(period: number): number {
    return period;
  }

  chance(probability: number): boolean {
    return this.fraction() < probability;
  }

  /** At least 0 and below 1. */
  fraction(): number {
    return ((this.next() >>> 11) * 2 ** 32 + this.next()) / 2 ** 53;
  }

  private next(): number {
    const { a, b, c } = this;
    const result = (a + b + this.counter) | 0;
    this.counter = (this.counter + 1) | 0;
    this.a = b ^ (b >>> 9);
    this.b = (c + (c << 3)) | 0;
    this.c = (((c << 21) | (c >>> 11)) + result) | 0;
    return result >>> 0;
  }
}
