import { ModelError, show } from './errors.js';
import { isFrequency, MOST_DECIMALS, parseFrequency } from './frequency.js';
import { isWrapped, WRAP_CURE } from './wrap.js';

/** Virtual time, and any length of it: whole nanoseconds. */
export type Time = number;

/** A number of clock ticks, as in TI's API, or a length such as `'300us'` or `'450 cycles'`. */
export type Duration = number | string;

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

  /** How far `time` lies past the last moment at which the rounding of the periods began to repeat. */
  phaseOf(time: Time): Time {
    const { whole, rest, count } = this;
    let [common, next] = [count, rest];
    while (next !== 0) [common, next] = [next, common % next];
    return time % (whole * (count / common) + rest / common);
  }

  /** How many have ended after `time`. */
  countIn(time: Time): number {
    if (this.rest === 0) return Math.floor(time / this.whole);
    let periods = Math.floor(time / (this.whole + this.rest / this.count)) + 1;
    while (this.times(periods) > time) periods--;
    return periods;
  }
}

/** What a processor's ticks and cycles are worth. */
export interface Timebase {
  /** `tickPeriod` to the nearest nanosecond. */
  readonly tick: Time;
  readonly tickPeriod: Period;
  /** In hertz. */
  readonly clockRate: number | undefined;
}

export const MILLISECOND: Time = 1e6;
export const SECOND: Time = 1e9;

/** Time stays an exact integer in a double up to here. */
export const MAX_TIME: Time = 100 * 86_400 * SECOND;

const UNITS: readonly (readonly [RegExp, Time])[] = [
  [/^(ns|nsecs?|nanos(econds?)?)$/, 1],
  [/^([uµμ]s|[uµμ]secs?|micros(econds?)?)$/, 1e3],
  [/^(ms|msecs?|millis(econds?)?)$/, MILLISECOND],
  [/^(s|secs?|seconds?)$/, SECOND],
  [/^(mins?|minutes?)$/, 60 * SECOND],
  [/^(h|hrs?|hours?)$/, 3600 * SECOND],
  [/^(d|days?)$/, 86_400 * SECOND],
];
const DURATION = /^\+?(\d[\d_]*\.?\d*|\.\d+)(e[+-]?\d+)?\s*([a-zµμ]+)$/;
const CYCLES = /^\s*\+?(\d{1,3}(?:,\d{3})+|\d[\d_]*\.?\d*(?:e[+-]?\d+)?)\s*cy(?:c|cles?)?\s*$/i;
const REMEMBERED = 1000;
const remembered = new Map<string, Time>();

/** Reads a length of time that has a unit. `what` names it in an error. */
export function parseTime(text: string, what: string, clockRate?: number): Time {
  const known = remembered.get(text);
  if (known !== undefined) return known;
  const [, cycles] = CYCLES.exec(text) ?? [];
  if (cycles !== undefined) return timeOfCycles(cycles, text, what, clockRate);
  if (isFrequency(text)) {
    const problem = `${show(text)} is a frequency, which is not valid as ${what}.`;
    throw new ModelError(problem, "Give a length of time, as in '300us'.");
  }
  const [, digits = '', exponent = '', unit = ''] = DURATION.exec(text.trim().toLowerCase()) ?? [];
  const scale = UNITS.find(([pattern]) => pattern.test(unit))?.[1];
  if (scale === undefined) {
    throw new ModelError(
      `Cannot read ${show(text)} as ${what}.`,
      "Write a number that is not negative, with a point for decimals, and a unit: '300us', '2 ms', '1.5s'. The units are ns, us, ms, s, min, h and d.",
    );
  }
  const exact = Number(digits.replaceAll('_', '') + exponent) * scale;
  if (exact > 0 && exact < 0.5) {
    throw new ModelError(`${show(text)} is too short for ${what}.`, 'Time counts in whole ns.');
  }
  const time = withinLimit(Math.round(exact), text, what);
  if (remembered.size === REMEMBERED) remembered.clear();
  remembered.set(text, time);
  return time;
}

/** A duration as time. `base` is a processor's, or else just the length of a tick. */
export function toTime(duration: unknown, base: Timebase | Time, what: string): Time {
  const isBare = typeof base === 'number';
  if (typeof duration === 'string') {
    return parseTime(duration, what, isBare ? undefined : base.clockRate);
  }
  const ticks = wholeTicks(duration, what);
  return withinLimit(isBare ? ticks * base : base.tickPeriod.times(ticks), duration, what);
}

/** A duration or a frequency, as a period. */
export function toPeriod(period: unknown, base: Timebase | Time, what: string): Period {
  if (isFrequency(period)) return periodOfFrequency(period, what);
  return new Period(toTime(period, base, what));
}

export function periodOfFrequency(text: string, what: string): Period {
  const hertz = parseFrequency(text, what);
  if (hertz > 1e9) {
    throw new ModelError(`${show(text)} is too fast for ${what}.`, 'Time counts in whole ns.');
  }
  const scale = Number.isInteger(hertz) ? 1 : 10 ** MOST_DECIMALS;
  return new Period(1e9 * scale, Math.round(hertz * scale));
}

/** A duration as ticks, rounded up, since the kernel wakes nobody between two ticks. */
export function toTicks(duration: unknown, base: Timebase | Time, what: string): number {
  const time = toTime(duration, base, what);
  if (typeof duration === 'number') return duration;
  return typeof base === 'number' ? Math.ceil(time / base) : base.tickPeriod.countIn(time - 1) + 1;
}

/** A length of real time as whole milliseconds, rounded up. A bare number counts them. */
export function toMilliseconds(duration: unknown, what: string): number {
  if (typeof duration === 'string') return toTicks(duration, MILLISECOND, what);
  if (typeof duration === 'number' && duration >= 0)
    return withinLimit(Math.ceil(duration) * MILLISECOND, duration, what) / MILLISECOND;
  throw new ModelError(
    `${show(duration)} is not valid as ${what}.`,
    "Give milliseconds that are not negative, or a length with its unit, as in '1.5s'.",
  );
}

/** No length at all, `Infinity`, or all ones: TI's `BIOS_WAIT_FOREVER` and `SYS_FOREVER`. */
export function isForever(length: unknown): boolean {
  return length === undefined || length === Infinity || length === 0xffff_ffff;
}

/** A timeout as ticks. For ever is `Infinity`. */
export function toTimeout(timeout: unknown, base: Timebase | Time): number {
  if (isForever(timeout)) return Infinity;
  return toTicks(timeout, base, 'a timeout');
}

/** Time for people to read: `300us`, `1.25ms`, `2s`. */
export function formatTime(time: Time): string {
  if (time === 0) return '0';
  if (time < 1e3) return `${Math.round(time)}ns`;
  const [scale, unit] = time < 1e6 ? [1e3, 'us'] : time < SECOND ? [1e6, 'ms'] : [SECOND, 's'];
  return `${Number((time / scale).toFixed(3))}${unit}`;
}

function timeOfCycles(digits: string, text: string, what: string, rate: number | undefined): Time {
  if (rate === undefined) {
    throw new ModelError(
      `${show(text)} is in cycles, but there is no clock rate for ${what}.`,
      "Give the processor one, as in { clockRate: '150MHz' }. What belongs to no processor needs a unit of time.",
    );
  }
  const exact = (Number(digits.replaceAll(/[,_]/g, '')) * SECOND) / rate;
  return withinLimit(exact > 0 ? Math.max(1, Math.round(exact)) : 0, text, what);
}

function wholeTicks(ticks: unknown, what: string): number {
  if (typeof ticks === 'number' && Number.isInteger(ticks) && ticks >= 0) return ticks;
  const forEver = what === 'a timeout' ? ' To wait for ever, leave the timeout out.' : '';
  throw new ModelError(
    `${show(ticks)} is not valid as ${what}.`,
    `A bare number counts clock ticks, so it is whole and not negative; give any other length with its unit, as in '1.5ms'.${forEver}`,
  );
}

function withinLimit(time: Time, given: unknown, what: string): Time {
  if (time <= MAX_TIME) return time;
  throw new ModelError(
    `${show(given)} is too long for ${what}.`,
    `Virtual time ends after 100 days.${isWrapped(given) ? ` This length seems to have wrapped round. ${WRAP_CURE}` : ''}`,
  );
}
