import type { Time } from '../../base/time.js';
import type { Finding } from '../../streams/finding.js';
import { isNotable } from '../recording/describe.js';
import type { Occurrence, Stretch } from '../recording/occurrences.js';
import type { Recording } from '../recording/recording.js';
import { lastAtMost } from '../recording/track.js';
import type { Place } from './place.js';
import { isInternal } from './timeline/lanes.js';

/** The index that is `count` events on from `at`, or back if negative. Bookkeeping is skipped. */
export function stepFrom(recording: Recording, at: number, count: number): number {
  const { events } = recording;
  let [reached, left] = [at, Math.abs(count)];
  for (let i = at + Math.sign(count); left > 0 && events[i]; i += Math.sign(count)) {
    if (!isNotable(events[i]!) || recording.isRestated(i)) continue;
    reached = i;
    left--;
  }
  return reached;
}

/** The one of `indices` that comes just before or after `at`, or `at` if none does. */
export function neighbourIn(indices: readonly number[], at: number, direction: -1 | 1): number {
  return indices[direction < 0 ? lastAtMost(indices, at - 1) : lastAtMost(indices, at) + 1] ?? at;
}

/** One occurrence of one finding. */
export interface Selection {
  readonly finding: Finding;
  readonly occurrence: Occurrence;
  /** The finding's own, with its causes, if that tells of this occurrence. */
  readonly message: string;
}

/** By default, the worst finding at its worst. */
export function selectionOf(
  { findings, occurrences }: Recording,
  { finding: index = 0, occurrence: wanted }: Pick<Place, 'finding' | 'occurrence'>,
): Selection | undefined {
  const finding = findings[index];
  if (!finding) return undefined;
  const all = occurrences.of(finding);
  const told = all[occurrences.toldOf(finding)];
  const occurrence = all[wanted ?? -1] ?? told ?? all[0]!;
  return { finding, occurrence, message: (occurrence === told ? finding : occurrence).message };
}

export function placeOfFinding(
  recording: Recording,
  finding: number,
  occurrence?: number,
): Partial<Place> {
  const selection = selectionOf(recording, { finding, occurrence });
  if (!selection) return {};
  const { threads, objects } = selection.finding;
  const { time, pieces } = selection.occurrence;
  const at = recording.momentOf(selection.occurrence);
  const stretch: Stretch = [pieces[0]?.[0] ?? time, pieces.at(-1)?.[1] ?? time];
  return {
    ...placeOfStretch(recording, stretch, threads[0] ?? objects[0], at),
    // One measurement would take in the time between the pieces.
    ...(pieces.length > 1 && { start: undefined, end: undefined }),
    finding,
    occurrence,
    time: recording.timeOfMoment(selection.occurrence),
  };
}

/** Shows a worst case on the timeline. */
export function placeOfWorst(
  recording: Recording,
  { worstAt, worst }: { readonly worstAt: Time; readonly worst: Time },
  lane?: string,
): Partial<Place> {
  const at = lane === undefined ? recording.indexAt(worstAt) : recording.releaseOf(lane, worstAt);
  const place = placeOfStretch(recording, [worstAt, worstAt + worst], lane, at);
  return { ...place, view: 'timeline', time: worstAt };
}

/** Brings a stretch of a lane into sight, measured and with some room around it. */
export function placeOfStretch(
  recording: Recording,
  [start, end]: Stretch,
  lane: string | undefined,
  at: number,
): Partial<Place> {
  const room = (end - start) / 4;
  const isHidden = lane !== undefined && isInternal(recording, lane);
  const place = { at, lane, filter: undefined, ...(isHidden && { internals: 'shown' }) };
  if (room > 0) return { ...place, axis: 'time', from: start - room, to: end + room, start, end };
  const unmeasured = { ...place, start: undefined, end: undefined };
  if (!recording.gaps.starts.some((index) => index > 0))
    return { ...unmeasured, from: undefined, to: undefined };
  const [from, to] = recording.keptAround(at);
  const tail = to === recording.endTime ? (to - from) / 4 : 0;
  return { ...unmeasured, axis: 'time', from, to: to + tail };
}
