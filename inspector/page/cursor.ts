import type { Finding } from '../../streams/finding.js';
import type { Time } from '../../base/time.js';
import { isNotable } from '../recording/describe.js';
import type { Recording } from '../recording/recording.js';
import { lastAtMost } from '../recording/track.js';
import type { Place } from './place.js';

/** The index that is `count` events on from `at`, or back if negative. Bookkeeping is skipped. */
export function stepFrom({ events }: Recording, at: number, count: number): number {
  let [reached, left] = [at, Math.abs(count)];
  for (let i = at + Math.sign(count); left > 0 && events[i]; i += Math.sign(count)) {
    if (!isNotable(events[i]!)) continue;
    reached = i;
    left--;
  }
  return reached;
}

/** The one of `indices` that comes just before or after `at`, or `at` if none does. */
export function neighbourIn(indices: readonly number[], at: number, direction: -1 | 1): number {
  return indices[direction < 0 ? lastAtMost(indices, at - 1) : lastAtMost(indices, at) + 1] ?? at;
}

export function placeOfFinding(recording: Recording, finding: number): Partial<Place> {
  const found = recording.findings[finding];
  return found ? { finding, at: recording.momentOf(found), time: found.time } : {};
}

/** Shows a stretch of time on the timeline, measured and with some room around it. */
export function placeOfStretch(start: Time, end: Time): Partial<Place> {
  const room = (end - start) / 4;
  const sight = room > 0 ? { from: start - room, to: end + room, axis: 'time', start, end } : {};
  return { view: 'timeline', ...sight };
}

/** From when to when a finding lasted. One that repeats has only the length of its worst time. */
export function stretchOf({ threads, spans }: Recording, finding: Finding): [Time, Time] {
  const { kind, time, length = 0, count } = finding;
  if (count > 1) return [time, time];
  const deadline =
    kind === 'missed-deadline'
      ? (spans.deadlineOf(finding.objects[0]) ?? threads.get(finding.threads[0])?.info.deadline)
      : 0;
  return [time - (deadline ?? 0), time - (deadline ?? 0) + length];
}
