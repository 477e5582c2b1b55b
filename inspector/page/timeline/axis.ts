import type { Time } from '../../../base/time.js';
import { loadMeter } from '../../recording/load.js';
import type { Recording } from '../../recording/recording.js';
import { stuckIn } from '../../recording/stuck.js';
import { clamp } from '../geometry.js';
import type { Place } from '../place.js';

/**
 * What the timeline is drawn along. Code takes no time, so a handshake can pass within one instant;
 * along the order of events, each has the same width.
 */
export interface Axis {
  readonly isTime: boolean;
  readonly least: number;
  readonly most: number;
  /** Where the run ends. What is stuck then is drawn on to `most`, as it stays so for ever. */
  readonly end: number;
  ofEvent(index: number): number;
  ofTime(time: Time): number;
  /** The last event at or before a position. */
  indexAt(position: number): number;
  timeAt(position: number): Time;
  /** Like `timeAt` and `ofTime`, but by degrees between two events, and on past the end. */
  exactTimeAt(position: number): number;
  ofExactTime(time: number, side: 'first' | 'last'): number;
}

/** Zooming stops at so many nanoseconds or events. */
export const NARROWEST = 10;
const TAIL = 0.25;

export function axisOf(recording: Recording, place: Pick<Place, 'axis'>): Axis {
  const { times, startTime, endTime, lastIndex } = recording;
  const tail = stuckIn(recording).size > 0 ? TAIL : 0;
  const isMostlyOneInstant = times[lastIndex >> 1] === endTime;
  if (
    (place.axis ?? (isMostlyOneInstant ? 'events' : 'time')) !== 'events' &&
    endTime > startTime
  ) {
    return {
      isTime: true,
      least: startTime,
      most: endTime + tail * (endTime - startTime),
      end: endTime,
      ofEvent: (index) => times[index]!,
      ofTime: (time) => time,
      indexAt: (position) => recording.indexAt(position),
      timeAt: (position) => Math.round(clamp(position, startTime, endTime)),
      exactTimeAt: (position) => position,
      ofExactTime: (time) => time,
    };
  }
  const indexAt = (position: number): number => clamp(Math.floor(position), 0, lastIndex);
  const lengthAfter = (index: number): number =>
    index < lastIndex ? times[index + 1]! - times[index]! : (endTime - startTime) / lastIndex;
  return {
    isTime: false,
    least: 0,
    most: Math.max(1, lastIndex * (1 + tail)),
    end: lastIndex,
    ofEvent: (index) => index,
    ofTime: (time) => recording.indexAt(time),
    indexAt,
    timeAt: (position) => times[indexAt(position)]!,
    exactTimeAt(position) {
      const index = indexAt(position);
      return times[index]! + (position - index) * lengthAfter(index);
    },
    ofExactTime(time, side) {
      const index = recording.indexAt(time);
      if (times[index] === time) return side === 'first' ? recording.firstAt(time) : index;
      return index + Math.max(0, (time - times[index]!) / lengthAfter(index) || 0);
    },
  };
}

/** The stretch of the axis that is in sight, kept within the run. */
export function sightOf(
  { least, most, isTime }: Axis,
  { from = least, to = most }: Pick<Place, 'from' | 'to'>,
): [from: number, to: number] {
  const length = Math.min(Math.max(to - from, isTime ? NARROWEST : 1e-4), most - least);
  const start = clamp(from, least, most - length);
  return [start, start + length];
}

/** The stretch of `axis` that shows what `place` shows of `earlier`. */
export function sightOn(
  axis: Axis,
  earlier: Axis,
  place: Pick<Place, 'from' | 'to'>,
): Pick<Place, 'from' | 'to'> {
  if (place.from === undefined && place.to === undefined) return {};
  const [start, end] = sightOf(earlier, place).map(earlier.exactTimeAt);
  const [from, to] = [axis.ofExactTime(start!, 'first'), axis.ofExactTime(end!, 'last')];
  const room = axis.isTime ? Math.max(0, NARROWEST - (to - from)) / 2 : 0;
  return { from: from - room, to: to + room };
}

/** The cursor at a position of the axis. */
export function placeAt(axis: Axis, position: number): Partial<Place> {
  return { at: axis.indexAt(position), time: axis.timeAt(position) };
}

/** Gives a processor's load between two positions. Where no time passes, it is busy or it is not. */
export function loadAlong(
  recording: Recording,
  processor: string,
  axis: Axis,
): (from: number, to: number) => number {
  const meter = loadMeter(recording, processor);
  const busy = recording.threads.busy.get(processor)!;
  return (from, to) => {
    const [start, end] = [axis.timeAt(from), axis.timeAt(to)];
    return end > start ? meter(start, end) : Number(busy.at(axis.indexAt(from)) === true);
  };
}

/** Maps the stretch that is in sight to pixels. */
export class Scale {
  /** Keeps what happens at the run's very ends off the edges. */
  static readonly MARGIN = 12;
  readonly perPixel: number;

  constructor(
    readonly axis: Axis,
    readonly from: number,
    readonly to: number,
    readonly width: number,
  ) {
    this.perPixel = (to - from) / Math.max(1, width - 2 * Scale.MARGIN);
  }

  x(position: number): number {
    return Scale.MARGIN + (position - this.from) / this.perPixel;
  }

  positionAt(x: number): number {
    return this.from + (x - Scale.MARGIN) * this.perPixel;
  }

  xOfEvent(index: number): number {
    return this.x(this.axis.ofEvent(index));
  }

  xOfTime(time: Time): number {
    return this.x(this.axis.ofTime(time));
  }

  /** The last event at or before `x`, or -1 left of the run. */
  indexAt(x: number): number {
    const position = this.positionAt(x);
    return position < this.axis.least ? -1 : this.axis.indexAt(position);
  }
}
