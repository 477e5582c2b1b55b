import type { Time } from '../../base/time.js';
import type { Recording } from './recording.js';
import { lastAtMost } from './track.js';

interface Totals {
  /** The time of each change, and how long the processor had been busy by then. */
  readonly times: Time[];
  readonly busy: Time[];
}

const totalsOf = new WeakMap<object, Totals>();

/** Gives the share of any stretch of time with no gap in it for which a processor was busy. */
export function loadMeter(
  recording: Recording,
  processor: string,
): (from: Time, to: Time) => number {
  const track = recording.threads.busy.get(processor)!;
  const { times, busy } = totalsOf.get(track) ?? { times: [], busy: [] };
  totalsOf.set(track, { times, busy });
  const busyBy = (time: Time, i: number): Time =>
    i < 0 ? 0 : busy[i]! + (track.values[i] ? time - times[i]! : 0);
  for (let i = times.length; i < track.starts.length; i++) {
    times[i] = recording.times[track.starts[i]!]!;
    busy[i] = busyBy(times[i]!, i - 1);
  }
  return (from, to) => {
    const [first, last] = [lastAtMost(times, from), lastAtMost(times, to)];
    return to > from ? (busyBy(to, last) - busyBy(from, first)) / (to - from) : 0;
  };
}

export function hasGapWithin({ gaps }: Recording, from: Time, to: Time): boolean {
  return gaps.values.some(({ time, until }) => time < to && until > from && until > time);
}
