import type { Time } from '../../base/time.js';
import { Holdings } from '../../streams/analyses/holdings.js';
import { Printed } from '../../streams/analyses/printed.js';
import { ThreadTable } from '../../streams/analyses/threads.js';
import { Bus } from '../../streams/bus.js';
import type { EventOf } from '../../streams/events.js';
import { keyOf, worstFirst, type Finding } from '../../streams/finding.js';
import { SharedObjects } from '../../streams/ipc/shared-objects.js';
import type { PrintedLine } from '../../streams/measured.js';
import type { RunHeader } from '../../streams/trace/format.js';
import { FigureAnalyses, type Figures } from './figures.js';
import type { Gap, RecordedEvent } from './gap.js';
import { IpcHistories } from './ipc.js';
import { ObjectHistories } from './objects.js';
import { Occurrences, type Occurrence, type Stretch } from './occurrences.js';
import { ThreadHistories } from './threads.js';
import { lastAtMost, Track } from './track.js';

const LOOK_BACK = 100;
const STEP_STARTS = new Set(['call', 'step', 'return', 'due', 'boot', 'stop', 'send']);

/** A run's events, indexed so that its state at any of them is found without replaying it. */
export class Recording {
  readonly events: RecordedEvent[] = [];
  /** The time of each event. */
  readonly times: Time[] = [];
  readonly objects: ObjectHistories;
  readonly threads: ThreadHistories;
  readonly ipc: IpcHistories;
  readonly occurrences = new Occurrences();
  readonly gaps = new Track<Gap>();
  /** The chunks of the run's message log, which only the sequence view reads. A trace file has none. */
  messageLog: string[] | undefined = undefined;
  findings: readonly Finding[] = [];
  /** The event from which the run repeats for ever, if a search has shown that. */
  round: number | undefined = undefined;
  end: EventOf<'end'> | undefined = undefined;
  private bus: Bus;
  private readonly position = { index: -1, now: 0 };
  /** By their time, the events that began printed lines. */
  private readonly lineStarts = new Map<Time, number[]>();
  private measured: Figures | undefined = undefined;
  private tallied: { analyses: FigureAnalyses; next: number; figures?: Figures } | undefined;

  constructor(readonly header: RunHeader) {
    this.objects = new ObjectHistories(this.position);
    this.threads = new ThreadHistories(this.position);
    this.ipc = new IpcHistories(this.threads, this.position);
    this.bus = this.startAnalyses();
  }

  get lastIndex(): number {
    return this.events.length - 1;
  }

  get startTime(): Time {
    return this.times[0] ?? 0;
  }

  get endTime(): Time {
    return this.times[this.lastIndex] ?? 0;
  }

  /** Those of the run's result. Failing that, what the same analyses make of the events that are here. */
  get figures(): Figures {
    if (this.measured) return this.measured;
    const tallied = (this.tallied ??= { analyses: new FigureAnalyses(), next: 0 });
    const { gaps, events } = this;
    const last = gaps.starts.find((index) => index > 0) ?? events.length;
    for (; tallied.next < last; tallied.next++) {
      const event = events[tallied.next]!;
      if (event.type !== 'gap') tallied.analyses.add(event);
      tallied.figures = undefined;
    }
    return (tallied.figures ??= tallied.analyses.figures);
  }

  get hasPrinted(): boolean {
    return this.lineStarts.size > 0 || (this.measured?.printed?.length ?? 0) > 0;
  }

  /** The stretch that `figures` covers, if that is not the whole run. */
  get figuresCover(): Stretch | undefined {
    const { measured, end, gaps, startTime, endTime } = this;
    if (measured || (end && gaps.starts.length === 0)) return undefined;
    return [startTime, gaps.values.find((_, i) => gaps.starts[i]! > 0)?.time ?? endTime];
  }

  /** It throws if the event makes no sense after those before it. */
  add(event: RecordedEvent): void {
    const index = (this.position.index = this.events.length);
    this.position.now = event.time;
    if (event.type === 'gap') this.skip(event);
    else {
      this.bus.publish(event);
      this.occurrences.add(event, index);
    }
    if (event.type === 'finding') this.addFinding(event.finding);
    else if (event.type === 'figures') this.measured = event.figures;
    else if (event.type === 'round') this.round = index;
    else if (event.type === 'end') [this.end, this.findings] = [event, [...event.findings]];
    this.events.push(event);
    this.times.push(event.time);
  }

  /** The last event at or before `time`. */
  indexAt(time: Time): number {
    return Math.max(0, lastAtMost(this.times, time));
  }

  /** The first event at or after `time`. */
  firstAt(time: Time): number {
    return lastAtMost(this.times, time - 1) + 1;
  }

  /** Whether the event only says how things stood at the end of a gap. */
  isRestated(index: number): boolean {
    const gap = this.gaps.at(index);
    const distance = index - this.gaps.startAt(index);
    return gap !== undefined && distance > 0 && distance <= gap.restated;
  }

  /** The event itself, or if it is restated, the first one after it that is not. */
  skipRestated(index: number): number {
    if (!this.isRestated(index)) return index;
    const next = this.gaps.startAt(index) + this.gaps.at(index)!.restated + 1;
    return Math.min(next, this.lastIndex);
  }

  /** The time from the gap before an event to the gap after it. */
  keptAround(index: number): Stretch {
    const { starts, values } = this.gaps;
    const before = lastAtMost(starts, index - 1);
    return [values[before]?.until ?? this.startTime, values[before + 1]?.time ?? this.endTime];
  }

  /** From when to when a track kept the value that it took at its `change`th change. */
  timesOf({ starts }: Track<unknown>, change: number): Stretch {
    return [this.times[starts[change]!]!, this.times[starts[change + 1] ?? this.lastIndex]!];
  }

  /** The last event of the step that `index` is part of. Objects publish their data then. */
  endOfStep(index: number): number {
    const { events } = this;
    // A step goes on, through a hook's calls or further alarms, until its transitions are published.
    const recent = events.slice(Math.max(0, index - LOOK_BACK), index + 1);
    let isOpen =
      recent.findLast(({ type }) => type === 'transition' || type === 'state')?.type ===
      'transition';
    let last = index;
    for (let next = events[last + 1]; next; next = events[++last + 1]) {
      if (events[last]!.type === 'state' && next.type !== 'state') break;
      if (next.type === 'advance' || next.type === 'gap') break;
      if (!isOpen && STEP_STARTS.has(next.type)) break;
      isOpen ||= next.type === 'transition';
    }
    return last;
  }

  /** A finding is reported in mid-step, and is about how things stand after that step. */
  settledAt(index: number): number {
    const { type } = this.events[index]!;
    return type === 'finding' || type === 'problem' ? this.endOfStep(index) : index;
  }

  /** The event after which the threads of a finding stand as it describes them. */
  momentOf({ time, reported, waiters }: Occurrence): number {
    const begins = waiters.map((id) => this.threads.get(id)?.activity.starts.at(-1) ?? -1);
    const last = Math.max(-1, ...begins);
    if (this.times[last]! > time) return this.endOfStep(this.skipRestated(last));
    if (this.times[reported] !== time || this.isRestated(reported)) return this.indexAt(time);
    return this.events[reported + 1]?.type === 'finding' ? reported + 1 : reported;
  }

  /** The time of that event, or the occurrence's own if that is later. */
  timeOfMoment(occurrence: Occurrence): Time {
    const { time, waiters } = occurrence;
    return waiters.length > 0 ? Math.max(time, this.times[this.momentOf(occurrence)]!) : time;
  }

  /** The event that released a thread's activation at `time`. */
  releaseOf(thread: string, time: Time): number {
    const last = this.indexAt(time);
    for (let index = this.indexAt(time - 1); index <= last; index++) {
      const event = this.events[index]!;
      const isRelease = event.type === 'wake' || event.type === 'ready';
      if (isRelease && event.time === time && event.thread === thread && !this.isRestated(index))
        return index;
    }
    return last;
  }

  /** The event that began each of the run's printed lines, or the gap that it is in. */
  eventsOfLines(lines: readonly PrintedLine[]): number[] {
    let nth = 0;
    return lines.map(({ time }, i) => {
      nth = lines[i - 1]?.time === time ? nth + 1 : 0;
      const starts = this.lineStarts.get(time);
      return starts?.[nth] ?? starts?.at(-1) ?? this.indexAt(time);
    });
  }

  /** The histories note what these know after each event. */
  private startAnalyses(): Bus {
    const bus = new Bus(this.position);
    const table = new ThreadTable(bus);
    const holdings = new Holdings(bus, table);
    const shared = new SharedObjects(bus, table);
    const { lines } = new Printed(bus, table);
    let noted = 0;
    bus.on('print', ({ time }) => {
      if (!this.lineStarts.has(time)) this.lineStarts.set(time, []);
      for (; noted < lines.length; noted++) this.lineStarts.get(time)!.push(this.position.index);
    });
    this.objects.listen(bus);
    this.ipc.listen(bus, shared);
    this.threads.listen(bus, { table, holdings, shared }, () =>
      this.isRestated(this.position.index),
    );
    return bus;
  }

  private skip(gap: Gap): void {
    this.gaps.set(this.position.index, gap);
    for (const histories of [this.objects, this.threads, this.ipc]) histories.forget();
    this.bus = this.startAnalyses();
  }

  private addFinding(finding: Finding): void {
    const isKnown =
      this.isRestated(this.position.index) &&
      this.findings.some((each) => keyOf(each) === keyOf(finding));
    if (!isKnown) this.findings = [...this.findings, finding].sort(worstFirst);
  }
}
