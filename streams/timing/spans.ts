import type { Share, SpanStatistics } from '../measured.js';
import type { ThreadTable } from '../analyses/threads.js';
import type { Bus } from '../bus.js';
import { show } from '../../base/errors.js';
import type { EventOf } from '../events.js';
import { Fifo } from '../../base/fifo.js';
import type { Problem } from '../finding.js';
import type { EndReason } from '../kernel-events.js';
import { plural } from '../report/text.js';
import { storedMap, type StoredMap } from '../../base/stored-map.js';
import { formatTime, type Time } from '../../base/time.js';
import { breakDown, type Interval } from './breakdown.js';
import { Distribution } from './distribution.js';
import type { SpanKey } from './events.js';
import { History } from './history.js';

type Begin = EventOf<'spanBegin'>;

/** What can become a finding. */
interface Progress {
  readonly open: Map<SpanKey | undefined, Fifo<Begin>>;
  /** The longest interval that has ended. */
  worst: Time | undefined;
}

/** A span's figures. */
interface Track {
  readonly span: string;
  readonly deadline: Time | undefined;
  readonly lengths: Distribution;
  missed: number;
  cancelled: number;
  breakdown: readonly Share[];
  /** The worst so far, until it is broken down. In an overload each is worse than the last. */
  unexplained: Interval | undefined;
}

/** At a cut, an interval with no deadline is overdue if it has lasted this many times the worst. */
const OVERDUE = 2;

/** Pairs each span's beginnings with its ends, judges its deadline, and explains its worst case. */
export class Spans {
  private readonly tracks = new Map<string, Track>();
  private readonly progress: StoredMap<string, Progress>;
  private history: History | undefined = undefined;

  /** Without `isMeasured` it only reports findings. With it, `Statistics` must be listening too. */
  constructor(
    private readonly bus: Bus,
    private readonly threads: ThreadTable,
    isMeasured: boolean,
  ) {
    this.progress = storedMap(bus.store, 'spans', ({ open }, span, store) => {
      const deadline = this.deadlineOf(span);
      const stateOf = ({ thread, since }: Begin): unknown => [
        thread,
        deadline !== undefined && Math.min(store.since(since), deadline + 1),
      ];
      return [...open]
        .flatMap(([key, begins]) => (begins.size > 0 ? [[key, begins.toArray().map(stateOf)]] : []))
        .sort();
    });
    bus.on('spanDeclare', ({ object: span, deadline }) => {
      if (isMeasured) this.history ??= new History(bus, threads, () => this.explain());
      this.progress.set(span, { open: new Map(), worst: undefined });
      this.tracks.set(span, {
        span,
        deadline,
        lengths: new Distribution(),
        missed: 0,
        cancelled: 0,
        breakdown: [],
        unexplained: undefined,
      });
    });
    bus.on('spanBegin', (begin) => {
      const { open } = this.progress.get(begin.object)!;
      if (!open.has(begin.key)) open.set(begin.key, new Fifo());
      open.get(begin.key)!.push(begin);
    });
    bus.on('spanEnd', (end) => this.end(this.tracks.get(end.object)!, end));
    bus.on('stop', ({ reason }) => this.tracks.forEach((track) => this.judgeOpen(track, reason)));
  }

  deadlineOf(span: string | undefined): Time | undefined {
    return span === undefined ? undefined : this.tracks.get(span)?.deadline;
  }

  statistics(): SpanStatistics[] {
    this.explain();
    return [...this.tracks.values()].map((track) => ({
      span: track.span,
      deadline: track.deadline ?? null,
      count: track.lengths.count,
      missed: track.missed,
      cancelled: track.cancelled,
      open: openOf(this.progress.get(track.span)!).length,
      length: track.lengths.lengths(),
      breakdown: track.breakdown,
      histogram: track.lengths.histogram(),
    }));
  }

  private end(track: Track, end: EventOf<'spanEnd'>): void {
    const { thread, key, time: to } = end;
    const progress = this.progress.get(track.span)!;
    const begins = progress.open.get(key);
    const begin = begins?.shift();
    if (!begin) return this.reportUnbegun(end);
    if (key !== undefined && begins!.size === 0) progress.open.delete(key);
    if (end.isCancelled) return void track.cancelled++;
    const { since: from } = begin;
    progress.worst = Math.max(progress.worst ?? 0, to - from);
    if (track.lengths.add(to - from, from)) {
      const last = this.history?.phaseOf(this.threads.get(thread));
      track.unexplained = last && { span: track.span, from, to, last };
    }
    if (to - from <= (track.deadline ?? Infinity)) return;
    track.missed++;
    const threads = thread === begin.thread ? [thread] : [begin.thread, thread];
    this.reportMiss(track, begin, threads, `took ${formatTime(to - from)}`);
  }

  private explain(): void {
    for (const track of this.tracks.values()) {
      if (track.unexplained) track.breakdown = breakDown(this.history!, track.unexplained);
      track.unexplained = undefined;
    }
  }

  private judgeOpen(track: Track, reason: EndReason): void {
    const progress = this.progress.get(track.span)!;
    const open = openOf(progress);
    if (reason === 'failed' || open.length === 0) return;
    const { span, deadline } = track;
    const { worst } = progress;
    const oldest = open.reduce((a, b) => (b.since < a.since ? b : a));
    const { thread, since } = oldest;
    const age = this.bus.now - since;
    const others = open.length > 1 ? ` It has ${plural(open.length, 'open interval')}.` : '';
    const began = `${thread} began the span ${span} at ${formatTime(since)}`;
    const cure = `Call ${span}.end() on every path, or ${span}.cancel() where the job is dropped.`;
    const problem = { ...about(oldest), time: since, threads: [thread], cure };
    if (reason === 'finished') {
      const message = `${began}, and nothing ever ends it.${others}`;
      this.bus.report({ ...problem, kind: 'unended-span', message });
    } else if (age > (deadline ?? Infinity)) {
      this.reportMiss(track, oldest, [thread], `had not ended after ${formatTime(age)}`);
    } else if (deadline === undefined && age > OVERDUE * (worst ?? 0)) {
      const usual = worst === undefined ? 'none has ended' : `none took over ${formatTime(worst)}`;
      const message = `${began}. It was still open at the cut, ${formatTime(age)} later, and ${usual}.${others}`;
      this.bus.report({ ...problem, kind: 'open-span', message, length: age });
    }
  }

  private reportMiss(
    { span, deadline }: Track,
    begin: Begin,
    threads: string[],
    how: string,
  ): void {
    this.bus.report({
      ...about(begin),
      kind: 'missed-deadline',
      time: begin.since + deadline!,
      length: this.bus.now - begin.since,
      threads,
      message: `The span ${span} has a deadline of ${formatTime(deadline!)}, but the one that began at ${formatTime(begin.since)} ${how}.`,
      cure: "Shorten the largest share of its worst case, which `procsync run` breaks down. If a job can be dropped, cancel its span, or the next job's end is taken for it.",
    });
  }

  private reportUnbegun({ object, thread, key, isCancelled }: EventOf<'spanEnd'>): void {
    const which = key === undefined ? 'without a key' : `with the key ${show(key)}`;
    this.bus.report({
      kind: 'unbegun-span',
      threads: [thread],
      objects: [object],
      message: `${thread} ${isCancelled ? 'cancelled' : 'ended'} the span ${object}, but none was open ${which}.`,
      cure: 'Begin it first, and give both calls the same key or none.',
    });
  }
}

function openOf({ open }: Progress): Begin[] {
  return [...open.values()].flatMap((begins) => begins.toArray(Infinity));
}

function about({ object, thread, site }: Begin): Pick<Problem, 'objects' | 'sites'> {
  return { objects: [object], ...(site && { sites: [{ ...site, thread }] }) };
}
