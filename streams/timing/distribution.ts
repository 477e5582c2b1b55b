import type { Time } from '../time.js';

/** A percentile is the least length that so many in a hundred do not exceed. */
export interface Lengths {
  readonly least: Time;
  readonly mean: Time;
  readonly p50: Time;
  readonly p90: Time;
  readonly p99: Time;
  readonly p999: Time;
  readonly worst: Time;
  /** When the worst began. */
  readonly worstAt: Time;
}

/** How many lengths were at least `from` and below `to`. */
export interface Bin {
  readonly from: Time;
  readonly to: Time;
  readonly count: number;
}

/** Past so many different lengths, each is rounded up to `DIGITS`, so that memory stays flat. */
const MOST_EXACT = 20_000;
const DIGITS = 4;
const MOST_BINS = 40;

/** Counts lengths of time, for their percentiles and their histogram. */
export class Distribution {
  count = 0;
  worst: Time = 0;
  private worstAt: Time = 0;
  private least: Time = Infinity;
  private total: Time = 0;
  private counts = new Map<Time, number>();
  private isExact = true;

  /** Tells whether it is the worst so far. */
  add(length: Time, at: Time): boolean {
    const isWorst = this.count++ === 0 || length > this.worst;
    if (isWorst) [this.worst, this.worstAt] = [length, at];
    if (length < this.least) this.least = length;
    this.total += length;
    this.tally(length, 1);
    if (this.isExact && this.counts.size > MOST_EXACT) this.coarsen();
    return isWorst;
  }

  lengths(): Lengths | null {
    const { count, least, worst, worstAt } = this;
    if (count === 0) return null;
    const sorted = [...this.counts].sort(([a], [b]) => a - b);
    const perMille = (share: number): Time => {
      let left = Math.ceil((count * share) / 1000);
      return Math.min(worst, sorted.find(([, times]) => (left -= times) <= 0)![0]);
    };
    const [p50, p90, p99, p999] = [perMille(500), perMille(900), perMille(990), perMille(999)];
    return { least, mean: Math.round(this.total / count), p50, p90, p99, p999, worst, worstAt };
  }

  /** Bins of one round width, from the least to the worst. */
  histogram(): Bin[] {
    if (this.count === 0) return [];
    const { least, worst } = this;
    const width = roundWidth(Math.max(1, (worst - least) / (MOST_BINS - 1), worst / 1000));
    const first = Math.floor(least / width);
    const bins = Array.from({ length: Math.floor(worst / width) - first + 1 }, (_, i) => ({
      from: (first + i) * width,
      to: (first + i + 1) * width,
      count: 0,
    }));
    for (const [length, count] of this.counts) {
      bins[Math.floor(Math.min(length, worst) / width) - first]!.count += count;
    }
    return bins;
  }

  private tally(length: Time, times: number): void {
    const key = this.isExact ? length : roundUp(length);
    this.counts.set(key, (this.counts.get(key) ?? 0) + times);
  }

  private coarsen(): void {
    const exact = this.counts;
    this.counts = new Map();
    this.isExact = false;
    for (const [length, times] of exact) this.tally(length, times);
  }
}

function roundUp(length: Time): Time {
  const grain = 10 ** Math.max(0, Math.floor(Math.log10(length)) + 1 - DIGITS);
  return Math.ceil(length / grain) * grain;
}

/** The first of 1, 2, 5, 10, 20 and so on that is at least `least`. */
function roundWidth(least: number): Time {
  const power = 10 ** Math.floor(Math.log10(least));
  return power * [1, 2, 5, 10].find((factor) => factor * power >= least)!;
}
