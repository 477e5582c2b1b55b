import { Activations } from '../../streams/analyses/activations.js';
import { Holdings } from '../../streams/analyses/holdings.js';
import { Statistics } from '../../streams/analyses/statistics.js';
import { ThreadTable } from '../../streams/analyses/threads.js';
import { Bus } from '../../streams/bus.js';
import type { EventOf } from '../../streams/events.js';
import type { Finding } from '../../streams/finding.js';
import type { Time } from '../../base/time.js';
import { Spans } from '../../streams/timing/spans.js';
import type { TraceHeader } from '../../streams/trace/format.js';
import type { TraceEvent } from '../../streams/trace/reader.js';
import { IpcHistories } from './ipc.js';
import { ObjectHistories } from './objects.js';
import { ThreadHistories } from './threads.js';
import { lastAtMost, type Track } from './track.js';

const LOOK_BACK = 100;
const STEP_STARTS = new Set(['call', 'step', 'return', 'due', 'boot', 'stop', 'send']);

/** A run's events, indexed so that its state at any of them is found without replaying it. */
export class Recording {
  readonly events: TraceEvent[] = [];
  /** The time of each event. */
  readonly times: Time[] = [];
  readonly objects: ObjectHistories;
  readonly threads: ThreadHistories;
  readonly ipc: IpcHistories;
  readonly statistics: Statistics;
  readonly spans: Spans;
  /** The chunks of the run's message log, which only the sequence view reads. A trace file has none. */
  messageLog: string[] | undefined = undefined;
  findings: readonly Finding[] = [];
  end: EventOf<'end'> | undefined = undefined;
  private readonly bus: Bus;
  private readonly position = { index: -1, now: 0 };
  private readonly reported: { finding: Finding; index: number }[] = [];

  constructor(readonly header: Pick<TraceHeader, 'system' | 'seed'>) {
    const { position } = this;
    const bus = (this.bus = new Bus(position));
    const table = new ThreadTable(bus);
    const holdings = new Holdings(bus, table);
    this.statistics = new Statistics(bus, table, new Activations(bus, table), holdings);
    this.spans = new Spans(bus, table, true);
    this.objects = new ObjectHistories(bus, position);
    this.threads = new ThreadHistories(bus, table, holdings, position);
    this.ipc = new IpcHistories(bus, this.threads, position);
    bus.on('finding', ({ finding }) => {
      this.reported.push({ finding, index: position.index });
      this.findings = [...this.findings, finding];
    });
    bus.on('end', (event) => {
      this.findings = [...event.findings];
      this.end = event;
    });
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

  /** It throws if the event makes no sense after those before it. */
  add(event: TraceEvent): void {
    this.position.index = this.events.length;
    this.position.now = event.time;
    this.bus.publish(event);
    this.events.push(event);
    this.times.push(event.time);
  }

  /** The last event at or before `time`. */
  indexAt(time: Time): number {
    return Math.max(0, lastAtMost(this.times, time));
  }

  /** From when to when a track kept the value that it took at its `change`th change. */
  timesOf({ starts }: Track<unknown>, change: number): [from: Time, to: Time] {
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
      if (next.type === 'advance' || (!isOpen && STEP_STARTS.has(next.type))) break;
      isOpen ||= next.type === 'transition';
    }
    return last;
  }

  /** The event after which a finding's threads stand as it describes them. */
  momentOf({ kind, time, threads }: Finding): number {
    const report = this.reported.find(
      ({ finding }) =>
        finding.kind === kind && finding.time === time && finding.threads.join() === threads.join(),
    );
    return report && this.times[report.index] === time ? report.index : this.indexAt(time);
  }

  /** The event that released a thread's activation at `time`. */
  releaseOf(thread: string, time: Time): number {
    const last = this.indexAt(time);
    for (let index = this.indexAt(time - 1); index <= last; index++) {
      const event = this.events[index]!;
      const isRelease = event.type === 'wake' || event.type === 'ready';
      if (isRelease && event.time === time && event.thread === thread) return index;
    }
    return last;
  }
}
