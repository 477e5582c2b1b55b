import { ModelError, show } from './errors.js';

/** Virtual time, and any length of it: whole nanoseconds. */
export type Time = number;

/** A number of clock ticks, as in TI's API, or a length of time such as `'300us'` or `'1.5 s'`. */
export type Duration = number | string;

export const SECOND: Time = 1e9;

/** Time stays an exact integer in a double up to here. */
export const MAX_TIME: Time = 100 * 86_400 * SECOND;

const UNITS: readonly (readonly [RegExp, Time])[] = [
  [/^(ns|nsecs?|nanos(econds?)?)$/, 1],
  [/^([uµμ]s|[uµμ]secs?|micros(econds?)?)$/, 1e3],
  [/^(ms|msecs?|millis(econds?)?)$/, 1e6],
  [/^(s|secs?|seconds?)$/, SECOND],
  [/^(mins?|minutes?)$/, 60 * SECOND],
  [/^(h|hrs?|hours?)$/, 3600 * SECOND],
  [/^(d|days?)$/, 86_400 * SECOND],
];
const DURATION = /^\+?(\d[\d_]*\.?\d*|\.\d+)(e[+-]?\d+)?\s*([a-zµμ]+)$/;
const REMEMBERED = 1000;
const remembered = new Map<string, Time>();

/** Reads a length of time that has a unit. `what` names it in an error. */
export function parseTime(text: string, what: string): Time {
  const known = remembered.get(text);
  if (known !== undefined) return known;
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

/** A duration as time, where a bare number counts ticks of length `tick`. */
export function toTime(duration: unknown, tick: Time, what: string): Time {
  if (typeof duration === 'string') return parseTime(duration, what);
  return withinLimit(wholeTicks(duration, what) * tick, duration, what);
}

/** A duration as ticks, rounded up, since the kernel wakes nobody between two ticks. */
export function toTicks(duration: unknown, tick: Time, what: string): number {
  return Math.ceil(toTime(duration, tick, what) / tick);
}

/** No length at all, `Infinity`, or all ones: TI's `BIOS_WAIT_FOREVER` and `SYS_FOREVER`. */
export function isForever(length: unknown): boolean {
  return length === undefined || length === Infinity || length === 0xffff_ffff;
}

/** A timeout as ticks. For ever is `Infinity`. */
export function toTimeout(timeout: unknown, tick: Time): number {
  if (isForever(timeout)) return Infinity;
  return toTicks(timeout, tick, 'a timeout');
}

/** Time for people to read: `300us`, `1.25ms`, `2s`. */
export function formatTime(time: Time): string {
  if (time === 0) return '0';
  if (time < 1e3) return `${Math.round(time)}ns`;
  const [scale, unit] = time < 1e6 ? [1e3, 'us'] : time < SECOND ? [1e6, 'ms'] : [SECOND, 's'];
  return `${Number((time / scale).toFixed(3))}${unit}`;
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
    'Virtual time ends after 100 days.',
  );
}
