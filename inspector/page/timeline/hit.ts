import { formatTime } from '../../../base/time.js';
import { loadMeter } from '../../recording/load.js';
import type { Recording } from '../../recording/recording.js';
import { lastAtMost, type Track } from '../../recording/track.js';
import { formatActivity, shortState, type Namer } from '../../recording/words.js';
import type { Scale } from './axis.js';
import type { Lane } from './lanes.js';

/** What is under the pointer. */
export interface Hit {
  /** The event that began it. */
  readonly index: number | undefined;
  readonly title: string;
  readonly detail: string;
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
  const spanOf = (track: Track<unknown>, change: number, title: string): Hit => {
    const [from, to] = recording.timesOf(track, change);
    return {
      index: track.starts[change],
      title,
      detail: `${formatTime(to - from)}, from ${formatTime(from)}`,
    };
  };
  switch (lane.kind) {
    case 'thread': {
      const { activity, priority, gate } = lane.thread;
      const changeAt = (at: number): number => lastAtMost(activity.starts, scale.indexAt(at));
      let change = changeAt(x);
      const [first, last] = [changeAt(x - REACH), changeAt(x + REACH)];
      for (let i = first + 1; i <= Math.min(last, first + MOST_TRIED); i++) {
        if (activity.values[change] !== 'running' && activity.values[i] === 'running') change = i;
      }
      if (!activity.values[change]) return undefined;
      const inside = gate.at(index) === undefined ? '' : `, in ${name(gate.at(index))}`;
      const raised =
        (priority.at(index) ?? lane.thread.info.priority) === lane.thread.info.priority
          ? ''
          : `, at priority ${priority.at(index)}`;
      return spanOf(
        activity,
        change,
        `${name(lane.id)} is ${formatActivity(activity.values[change], name)}${inside}${raised}`,
      );
    }
    case 'resource': {
      const change = lastAtMost(lane.holders.starts, index);
      const ids = lane.holders.values[change] ?? [];
      return ids.length > 0
        ? spanOf(
            lane.holders,
            change,
            `${name(lane.id)} is held by ${ids.map((id) => name(id)).join(', ')}`,
          )
        : undefined;
    }
    case 'phases': {
      const change = lastAtMost(lane.phases.starts, index);
      const phase = lane.phases.values[change];
      return phase === undefined
        ? undefined
        : spanOf(lane.phases, change, `${name(lane.id)} is ${shortState(phase)}`);
    }
    case 'gauge': {
      const { states, used, capacity, unit } = lane.gauge;
      const data = states.at(index)?.data;
      return (
        data && {
          index: states.startAt(index),
          title: name(lane.id),
          detail: `${used(data)} of ${capacity(data)} ${unit} in use`,
        }
      );
    }
    case 'processor': {
      const timeAt = (at: number): number => scale.axis.timeAt(scale.positionAt(at));
      const [from, to] = [timeAt(x - REACH), timeAt(x + REACH)];
      const load = Math.round(100 * loadMeter(recording, lane.id)(from, to));
      return {
        index: undefined,
        title: `CPU load ${load}%`,
        detail: `${formatTime(from)} to ${formatTime(to)}`,
      };
    }
    default:
      return undefined;
  }
}
