import { formatTime } from '../../../base/time.js';
import { percent } from '../../../streams/report/figures.js';
import { describe } from '../../recording/describe.js';
import { hasGapWithin } from '../../recording/load.js';
import type { Recording } from '../../recording/recording.js';
import { stuckIn } from '../../recording/stuck.js';
import type { ThreadHistory } from '../../recording/threads.js';
import { lastAtMost, type Track } from '../../recording/track.js';
import { formatActivity, formatHolders, shortState, type Namer } from '../../recording/words.js';
import { formatExactTime } from '../format.js';
import { loadAlong, type Scale } from './axis.js';
import { isEndless, valueOf, type Lane } from './lanes.js';

/** What is under the pointer. */
export interface Hit {
  /** The event that began it. */
  readonly index: number | undefined;
  readonly title: string;
  /** A line each. */
  readonly details: readonly string[];
}

/** How near, in pixels, the pointer must be to a run too short to point at. */
const REACH = 4;
const MOST_TRIED = 200;

export function hitAt(
  recording: Recording,
  name: Namer,
  scale: Scale,
  lane: Lane,
  x: number,
): Hit | undefined {
  const index = scale.indexAt(x);
  const event = recording.events[index];
  if (event?.type === 'gap')
    return { index: undefined, title: 'Not recorded', details: [describe(event, name)] };
  const lasts = isEndless(recording, lane);
  const stuck = stuckIn(recording).get(lane.id);
  if (x > scale.x(scale.axis.end) + REACH && !lasts) {
    if (stuck?.retries === undefined) return undefined;
    const title = `${name(lane.id)} tries ${name(stuck.retries)} for ever`;
    return {
      index: stuck.since,
      title,
      details: [`From ${formatExactTime(stuck.time)}`],
    };
  }
  const spanOf = (track: Track<unknown>, change: number, title: string): Hit => ({
    index: track.starts[change],
    title,
    details: [lengthOf(recording, track, change, lasts)],
  });
  switch (lane.kind) {
    case 'thread':
      return threadAt(recording, name, scale, lane.thread, x, lasts);
    case 'resource': {
      const change = lastAtMost(lane.holders.starts, index);
      const holders = lane.holders.values[change];
      if (!holders?.ids[0]) return undefined;
      const held = formatHolders(recording, holders, index);
      return spanOf(lane.holders, change, `${name(lane.id)} is ${held}`);
    }
    case 'phases': {
      const change = lastAtMost(lane.phases.starts, index);
      const phase = lane.phases.values[change];
      return phase === undefined
        ? undefined
        : spanOf(lane.phases, change, `${name(lane.id)} is ${shortState(phase)}`);
    }
    case 'variable': {
      const { states, accesses } = lane.object;
      const state = states.at(index);
      if (!state) return undefined;
      const access = accesses!.at(scale.indexAt(x + REACH));
      const details = access
        ? [`${describe({ ...access, cause: undefined }, name)} at ${formatExactTime(access.time)}`]
        : [];
      return {
        index: states.startAt(index),
        title: `${name(lane.id)}: ${valueOf(state)}`,
        details,
      };
    }
    case 'gauge': {
      const { states, used, capacity, unit } = lane.gauge;
      const data = states.at(index)?.data;
      return (
        data && {
          index: states.startAt(index),
          title: name(lane.id),
          details: [`${used(data)} of ${capacity(data)} ${unit} in use`],
        }
      );
    }
    case 'processor':
      return loadAt(recording, scale, lane.id, x);
    default:
      return undefined;
  }
}

function threadAt(
  recording: Recording,
  name: Namer,
  scale: Scale,
  { id, info, activity, priority, gate, prints }: ThreadHistory,
  x: number,
  lasts: boolean,
): Hit | undefined {
  const changeAt = (at: number): number => lastAtMost(activity.starts, scale.indexAt(at));
  let change = changeAt(x);
  const [first, last] = [changeAt(x - REACH), changeAt(x + REACH)];
  for (let i = first + 1; i <= Math.min(last, first + MOST_TRIED); i++) {
    if (activity.values[change] !== 'running' && activity.values[i] === 'running') change = i;
  }
  const print = prints.startAt(scale.indexAt(x + REACH));
  if (print >= 0 && scale.xOfEvent(print) >= x - REACH) {
    const details = [`At ${formatExactTime(recording.times[print]!)}`];
    return { index: print, title: describe(recording.events[print]!, name), details };
  }
  if (!activity.values[change]) return undefined;
  const start = activity.starts[change]!;
  const index = change === changeAt(x) ? scale.indexAt(x) : start;
  const [inside, rank = info.priority] = [gate.at(index), priority.at(index)];
  const doing = formatActivity(activity.values[change], name);
  const isForEver = lasts && change === activity.starts.length - 1;
  const title = [
    `${name(id)} is ${doing}${isForEver ? ' for ever' : ''}`,
    ...(inside === undefined ? [] : [`in ${name(inside)}`]),
    ...(rank === info.priority ? [] : [`at priority ${rank}`]),
  ].join(', ');
  const lengthIn = (track: Track<unknown>, what: string): string =>
    lengthOf(recording, track, lastAtMost(track.starts, index), lasts, ` ${what}`);
  const parts = [
    ...(inside === undefined ? [] : [lengthIn(gate, 'in the gate')]),
    ...(rank === info.priority ? [] : [lengthIn(priority, 'at that priority')]),
  ];
  const whole = parts.length > 0 ? ` ${doing.split(' ')[0]}` : '';
  return {
    index: start,
    title,
    details: [...parts, lengthOf(recording, activity, change, lasts, whole)],
  };
}

function loadAt(recording: Recording, scale: Scale, processor: string, x: number): Hit | undefined {
  const [left, right] = [scale.positionAt(x - REACH), scale.positionAt(x + REACH)];
  const [from, to] = [scale.axis.timeAt(left), scale.axis.timeAt(right)];
  if (hasGapWithin(recording, from, to)) return undefined;
  const load = loadAlong(recording, processor, scale.axis)(left, right);
  const when =
    left > scale.axis.end
      ? `For ever, from ${formatExactTime(from)}`
      : from === to
        ? `At ${formatExactTime(from)}`
        : `${formatTime(from)} to ${formatTime(to)}`;
  return {
    index: undefined,
    title: `CPU load ${percent(load).replace('.0%', '%')}`,
    details: [when],
  };
}

/** `3us in the gate, from 2ms`. Where the recording has only a part of it, that is said. */
function lengthOf(
  recording: Recording,
  track: Track<unknown>,
  change: number,
  lasts: boolean,
  what: string = '',
): string {
  const [from, to] = recording.timesOf(track, change);
  const next = track.starts[change + 1];
  const isEarlier = recording.isRestated(track.starts[change]!);
  const since = `from ${isEarlier ? 'before ' : ''}${formatExactTime(from)}`;
  if (next === undefined && lasts) return `For ever${what}, ${since}`;
  const isPart = isEarlier || next === undefined || recording.events[next]!.type === 'gap';
  return `${isPart ? 'At least ' : ''}${formatTime(to - from)}${what}, ${since}`;
}
