import type { Time } from '../../base/time.js';
import type { Recording } from './recording.js';
import { lastAtMost } from './track.js';

interface Totals {
  /** The time of each switch, and how long the processor had been busy by then. */
  readonly times: Time[];
  readonly busy: Time[];
}

const totalsOf = new WeakMap<object, Totals>();

/** Gives the share of any stretch of time that a processor spent outside its idle loop. */
export function loadMeter(
  recording: Recording,
  processor: string,
): (from: Time, to: Time) => number {
  const track = recording.threads.running.get(processor)!;
  const { times, busy } = totalsOf.get(track) ?? { times: [], busy: [] };
  totalsOf.set(track, { times, busy });
  const isBusy = (i: number): boolean => (track.values[i]?.info.kind ?? 'idle') !== 'idle';
  const busyBy = (time: Time, i: number): Time =>
    i < 0 ? 0 : busy[i]! + (isBusy(i) ? time - times[i]! : 0);
  for (let i = times.length; i < track.starts.length; i++) {
    times[i] = recording.times[track.starts[i]!]!;
    busy[i] = busyBy(times[i]!, i - 1);
  }
  return (from, to) => {
    const [first, last] = [lastAtMost(times, from), lastAtMost(times, to)];
    return to > from ? (busyBy(to, last) - busyBy(from, first)) / (to - from) : 0;
  };
}
