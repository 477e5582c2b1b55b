import { Tally, type Spread } from '../../base/tally.js';
import type { Time } from '../../base/time.js';

/** A percentile is the least length that so many in a hundred do not exceed. */
export interface Lengths extends Spread {
  readonly p50: Time;
  readonly p90: Time;
  readonly p99: Time;
  readonly p999: Time;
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
export class Distribution extends Tally {
  private counts = new Map<Time, number>();
  private isExact = true;

  override add(length: Time, at: Time): boolean {
    this.record(length, 1);
    if (this.isExact && this.counts.size > MOST_EXACT) this.coarsen();
    return super.add(length, at);
  }

  lengths(): Lengths | null {
    const { count, spread } = this;
    if (!spread) return null;
    const { least, mean, worst, worstAt } = spread;
    const sorted = [...this.counts].sort(([a], [b]) => a - b);
    const perMille = (share: number): Time => {
      let left = Math.ceil((count * share) / 1000);
      return Math.min(worst, sorted.find(([, times]) => (left -= times) <= 0)![0]);
    };
    const [p50, p90, p99, p999] = [perMille(500), perMille(900), perMille(990), perMille(999)];
    return { least, mean, p50, p90, p99, p999, worst, worstAt };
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

  private record(length: Time, times: number): void {
    const key = this.isExact ? length : roundUp(length);
    this.counts.set(key, (this.counts.get(key) ?? 0) + times);
  }

  private coarsen(): void {
    const exact = this.counts;
    this.counts = new Map();
    this.isExact = false;
    for (const [length, times] of exact) this.record(length, times);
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
