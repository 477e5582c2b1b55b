import type { Time } from '../../base/time.js';
import type { EventType, SystemEvent } from '../../streams/events.js';
import type { TraceWriter } from '../../streams/trace/writer.js';
import type { Gap } from '../recording/gap.js';
import { Keyframe } from './keyframe.js';

/**
 * The events by which a place in a run is counted. They are there whoever listens, and each comes
 * before all that it causes.
 */
export const MOVES: readonly EventType[] = ['call', 'due', 'advance'];

/** Which events of a run to keep. */
export interface Plan {
  /** So many from its start. */
  readonly first: number;
  /** In order and apart, counted in moves. */
  readonly stretches: readonly (readonly [from: number, to: number])[];
  /** Once it has kept so many, it keeps only the run's last few. */
  readonly most: number;
}

export function isMove({ type }: SystemEvent): boolean {
  return type === 'call' || type === 'due' || type === 'advance';
}

/** Writes a gap that begins at `time`, and the events that say how things stand after it. */
export function writeGap(
  writer: TraceWriter,
  time: Time,
  until: Time,
  restated: readonly SystemEvent[],
): void {
  const gap: Gap = { type: 'gap', time, until, restated: restated.length };
  writer.add(gap as unknown as SystemEvent);
  for (const event of restated) writer.add(event);
}

/** Writes the parts of a run that a plan names, and its end, as one trace with gaps. */
export class Excerpt {
  /** It is in a part that it keeps. */
  isOpen = true;
  /** How many events it has written. */
  events = 0;
  /** The move at which it first left something out. */
  firstGap: number | undefined = undefined;
  readonly keyframe = new Keyframe();
  private moves = 0;
  /** The first stretch that is not over. */
  private next = 0;
  private time: Time = 0;
  private hasStopped = false;

  /** `restate` may add to the keyframe's events what it has not been told. */
  constructor(
    private readonly writer: TraceWriter,
    private readonly plan: Plan,
    private readonly restate: (events: SystemEvent[]) => SystemEvent[] = (events) => events,
  ) {}

  /** Give it every event while it is open. */
  offer(event: SystemEvent): void {
    if (!this.isOpen) return;
    if (!isMove(event) || this.isWanted()) return this.write(event);
    this.isOpen = false;
    this.firstGap ??= this.moves;
  }

  /** Give it each move, `stop`, and whatever a keyframe needs, open or not, and after `offer`. */
  follow(event: SystemEvent): void {
    this.hasStopped ||= event.type === 'stop';
    if (!this.isOpen && (this.hasStopped || (isMove(event) && this.isWanted()))) {
      const restated = this.restate(this.keyframe.eventsAt(event.time));
      writeGap(this.writer, this.time, event.time, restated);
      this.events += restated.length + 1;
      this.isOpen = true;
      this.write(event);
    }
    if (isMove(event)) this.moves++;
    this.keyframe.add(event);
  }

  private isWanted(): boolean {
    const { first, stretches, most } = this.plan;
    if (this.events < first || this.hasStopped) return true;
    while (this.next < stretches.length && stretches[this.next]![1] <= this.moves) this.next++;
    return this.events < most && (stretches[this.next]?.[0] ?? Infinity) <= this.moves;
  }

  private write(event: SystemEvent): void {
    this.writer.add(event);
    this.events++;
    this.time = event.time;
  }
}
