import { listOf } from '../../base/errors.js';
import type { SystemEvent } from '../../streams/events.js';
import { plural } from '../../streams/report/text.js';
import { formatTime, type Time } from '../../base/time.js';
import type { ScheduleEntry } from './schedule-entry.js';

/** A boot of no more lines than this is told in full if it may matter. */
const SHORT_BOOT = 12;
const MOST_NAMES = 4;

/** Follows the first boot of an execution, with its handshakes, to tell whether it bears on the failure. */
export class Boot {
  private readonly lines = new Set<ScheduleEntry>();
  /** The lines at which a processor boots, or a handshake of its has succeeded. */
  private readonly milestones = new Set<ScheduleEntry>();
  /** The lines of other calls that gave an error or a timeout. */
  private readonly refusals = new Set<ScheduleEntry>();
  private readonly processors: string[] = [];
  /** The threads whose latest `start` or `attach` has not succeeded, and whether it has returned. */
  private readonly unfinished = new Map<string, { processor: string; isRefused: boolean }>();
  private readonly started = new Set<string>();
  private hasHalted = false;
  private isAtFault = false;
  private haltedEarly: string | undefined = undefined;

  /** The processor that crashed or was reset before its handshakes were over, and so broke them. */
  get brokenBy(): string | undefined {
    return this.unfinished.size > 0 ? this.haltedEarly : undefined;
  }

  onEvent(event: SystemEvent): void {
    const { unfinished } = this;
    if (event.type === 'finding') {
      this.isAtFault ||= event.finding.threads.some((thread) => unfinished.has(thread));
    } else if (event.type === 'halt' && !this.hasHalted) {
      const { processor } = event;
      const isAttaching = [...unfinished.values()].some((each) => each.processor === processor);
      if (isAttaching || !this.started.has(processor)) this.haltedEarly = processor;
      this.isAtFault ||= isAttaching;
      this.hasHalted = true;
    }
  }

  booted(processor: string, line: ScheduleEntry): void {
    if (this.hasHalted) return;
    this.processors.push(processor);
    this.lines.add(line);
    this.milestones.add(line);
  }

  /** A thread calls `start` or `attach`. */
  began(thread: string, processor: string): void {
    this.unfinished.set(thread, { processor, isRefused: false });
  }

  /** A line of a thread. `isPause`: it only sleeps or polls, as one does between two tries. */
  told(thread: string, line: ScheduleEntry, isPause: boolean): void {
    const handshake = this.unfinished.get(thread);
    if (handshake && !this.hasHalted && (isPause || !handshake.isRefused)) this.lines.add(line);
  }

  returned(thread: string, line: ScheduleEntry, isRefused: boolean): void {
    const handshake = this.unfinished.get(thread);
    if (!handshake || handshake.isRefused) return void (isRefused && this.refusals.add(line));
    handshake.isRefused = isRefused;
    if (isRefused) return;
    this.unfinished.delete(thread);
    this.started.add(handshake.processor);
    this.milestones.add(line);
  }

  /** The entries, with a mark on each that the report should fold. It failed at `now`. */
  mark(entries: readonly ScheduleEntry[], now: Time): ScheduleEntry[] {
    const folded = this.foldable(entries, now);
    if (folded.size < 3) return [...entries];
    const foldsInto = this.summaryOf([...folded]);
    return entries.map((entry) => (folded.has(entry) ? { ...entry, foldsInto } : entry));
  }

  private foldable(entries: readonly ScheduleEntry[], now: Time): Set<ScheduleEntry> {
    const { lines, milestones, refusals, unfinished } = this;
    const hasFailed = this.isAtFault || [...unfinished.values()].some((each) => each.isRefused);
    if (hasFailed) return new Set();
    const end = entries.findLastIndex((entry) => lines.has(entry));
    const during = unfinished.size > 0 ? entries : entries.slice(0, end + 1);
    const first = during.findIndex((entry) => !lines.has(entry));
    // Code that ran before the boot was over may have come too early for another processor.
    const mayMatter =
      first >= 0 &&
      (during.some((entry) => refusals.has(entry)) ||
        during.at(-1)!.time > during[first]!.time ||
        during.at(-1)!.time === now);
    if (!mayMatter) return lines;
    if (lines.size <= SHORT_BOOT) return new Set();
    return new Set(
      during.filter((entry, at) => lines.has(entry) && (at < first || !milestones.has(entry))),
    );
  }

  private summaryOf(folded: readonly ScheduleEntry[]): string {
    const { processors, started, unfinished } = this;
    const late = [...new Set([...unfinished.values()].map(({ processor }) => processor))];
    const [{ time: start }, { time: end }] = [folded[0]!, folded.at(-1)!];
    const what = started.size + late.length > 0 ? 'the boot and IPC start-up' : 'the boot';
    const until = end > start ? `, until ${formatTime(end)}` : '';
    const open = late.length > 0 ? `, not finished on ${namesOf(late)}` : '';
    const of = processors.length > 0 ? ` of ${namesOf(processors)}` : '';
    return `${what}${of}${until}${open}: ${plural(folded.length, 'line')}; --html shows all`;
  }
}

function namesOf(processors: readonly string[]): string {
  return processors.length > MOST_NAMES
    ? plural(processors.length, 'processor')
    : listOf(processors);
}
