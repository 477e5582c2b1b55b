import type { Time } from './time.js';

/** A period as an exact fraction of nanoseconds, so that rounding never adds up. */
export class Period {
  /** One period, to the nearest nanosecond. */
  readonly length: Time;
  private readonly whole: Time;
  private readonly rest: number;

  /** `count` periods take `total`. Both are whole. */
  constructor(
    total: Time,
    private readonly count: number = 1,
  ) {
    this.rest = total % count;
    this.whole = (total - this.rest) / count;
    this.length = this.times(1);
  }

  /** How long `periods` of it take, to the nearest nanosecond. */
  times(periods: number): Time {
    const { whole, rest, count } = this;
    if (rest === 0) return periods * whole;
    const part = periods % count;
    return periods * whole + ((periods - part) / count) * rest + Math.round((part * rest) / count);
  }

  /** How many have ended after `time`. */
  countIn(time: Time): number {
    if (this.rest === 0) return Math.floor(time / this.whole);
    let periods = Math.floor(time / (this.whole + this.rest / this.count)) + 1;
    while (this.times(periods) > time) periods--;
    return periods;
  }
}
