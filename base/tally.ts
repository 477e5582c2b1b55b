import type { Time } from './time.js';

/** The least, the mean and the worst of some lengths of time. */
export interface Spread {
  readonly least: Time;
  readonly mean: Time;
  readonly worst: Time;
  /** When the worst began. */
  readonly worstAt: Time;
}

/** Keeps the `Spread` of the lengths that it is given. */
export class Tally {
  count = 0;
  least: Time = Infinity;
  worst: Time = 0;
  private worstAt: Time = 0;
  private total: Time = 0;

  /** Null until it has been given a length. */
  get spread(): Spread | null {
    const { count, least, worst, worstAt } = this;
    return count > 0 ? { least, mean: Math.round(this.total / count), worst, worstAt } : null;
  }

  /** Tells whether it is the worst so far. */
  add(length: Time, at: Time): boolean {
    this.total += length;
    if (length < this.least) this.least = length;
    if (this.count++ > 0 && length <= this.worst) return false;
    this.worst = length;
    this.worstAt = at;
    return true;
  }
}
