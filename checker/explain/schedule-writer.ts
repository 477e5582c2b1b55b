import type { Range } from '../../actors/kernel/lengths.js';
import type { Site } from '../../base/site.js';
import { formatTime, type Time } from '../../base/time.js';
import type { EventOf, SystemEvent } from '../../streams/events.js';
import { formatCall } from '../../streams/report/call.js';
import { localName } from '../../streams/report/figures.js';
import { literal } from '../../streams/report/text.js';
import { toPlain } from '../../streams/trace/plain.js';
import type { ControlledRun } from '../search/controlled-run.js';
import { Boot } from './boot.js';
import type { ScheduleEntry } from './schedule-entry.js';

export type { ScheduleEntry };

type Draft = { -readonly [Key in keyof ScheduleEntry]: ScheduleEntry[Key] };

interface OpenCall {
  readonly event: EventOf<'call'>;
  readonly text: string;
  readonly site: Site | undefined;
  depth: number;
  /** Its line says all that its result would. */
  isTold?: boolean;
  /** What a variable of C's has for its value where a number would not do: `&pool[2]`. */
  shown?: string | undefined;
  /** The line that will show its result, unless it had to wait. */
  entry: Draft | undefined;
}

/** Of a longer schedule, so many entries are kept at its start, and at least as many at its end. */
const MOST_ENTRIES = 5000;
const LONGEST_VALUE = 24;
const LONGEST_PRINT = 48;
const HANDSHAKE = new Set(['start', 'attach']);
const FAULTS = new Map([
  ['assertion', 'fails an assertion'],
  ['abort', 'aborts'],
  ['bad-handle', 'uses a bad handle'],
  ['wild-pointer', 'uses a wild pointer'],
  ['stack-overflow', 'overflows its stack'],
  ['trap', 'traps'],
]);
const PAUSE = /^(… )?(sleep\(|yield\(|keeps polling)/;

/** Writes out one execution from its events: each call with its values, and why each switch came. */
export class ScheduleWriter {
  readonly boot = new Boot();
  private readonly entries: Draft[] = [];
  private readonly open = new Map<string, OpenCall>();
  private readonly lastSwitchTo = new Map<string, EventOf<'switch'>>();
  private readonly processorOf = new Map<string, string | undefined>();
  private readonly wakerOf = new Map<string, string>();
  private lastAccess: OpenCall | undefined = undefined;

  constructor(private readonly run: ControlledRun) {
    run.execution.runtime.bus.onAny((event) => this.onEvent(event));
  }

  /** Call it once the execution is over. */
  finish(): ScheduleEntry[] {
    return this.boot.mark(this.entries, this.run.execution.clock.now);
  }

  private onEvent(event: SystemEvent): void {
    const { time } = event;
    this.boot.onEvent(event);
    switch (event.type) {
      case 'create':
        this.create(event);
        return void this.processorOf.set(event.object, event.processor);
      case 'switch':
        return void (event.to !== undefined && this.lastSwitchTo.set(event.to, event));
      case 'call':
        return this.call(event);
      case 'step':
        return this.goOn(event.thread, time);
      case 'return':
        return this.return(event);
      case 'access':
        this.lastAccess = this.open.get(event.thread);
        return this.noteShown(event.object);
      case 'state':
        return this.noteShown(event.object);
      case 'block':
        return this.wait(event.thread, event.purpose === 'sleep' ? '' : ' waits');
      case 'spin':
        return event.isPoll ? this.poll(event) : this.wait(event.thread, ' spins');
      case 'wake':
        return void this.wakerOf.set(
          event.thread,
          event.by === undefined ? 'its timeout' : event.by,
        );
      case 'boot':
        if (this.run.execution.runtime.cores.length > 1)
          this.boot.booted(event.processor, this.add(time, null, `${event.processor} boots`));
        return;
      case 'halt':
        for (const thread of this.open.keys())
          if (this.processorOf.get(thread) === event.processor) this.open.delete(thread);
        return void this.add(
          time,
          null,
          `${event.processor} ${{ crash: 'crashes', reset: 'resets', exit: 'exits' }[event.reason]}`,
        );
      case 'print': {
        const text = event.text.trim();
        const site = this.run.execution.runtime.locate(event.thread);
        return void (
          text && this.add(time, event.thread, `prints ${spell(text, LONGEST_PRINT)}`, site)
        );
      }
      case 'round': {
        const from = this.run.steps.at(-1)?.time ?? 0;
        this.add(from, null, 'from here on, this round repeats for ever').startsRound = true;
        return;
      }
      case 'finding':
        return this.fail(event);
      case 'advance':
        if (this.run.current?.kind !== 'slow') return;
        return void this.add(
          time,
          null,
          `code is slow: the clock reaches ${formatTime(time)} first`,
        );
      default:
    }
  }

  private call(event: EventOf<'call'>): void {
    const { thread, site, time } = event;
    const outer = this.open.get(thread);
    if (outer) return void (outer.depth++, this.goOn(thread, time));
    const { info, spin } = this.run.execution.runtime.analyses.threads.get(thread);
    // The rounds that show a poll to be endless say no more than that it keeps polling.
    if (info.internal || (spin?.isPoll && this.run.current?.kind === 'persist')) return;
    if (HANDSHAKE.has(event.name) && this.run.execution.runtime.find(event.object!)?.kind === 'ipc')
      this.boot.began(thread, this.processorOf.get(thread)!);
    const text = formatCall(event, (id) => this.localName(id, thread), spell);
    this.open.set(thread, {
      event,
      text,
      site,
      depth: 1,
      entry: this.add(time, thread, text, site),
    });
  }

  /** C has no use for the number that a create gives, and a reader none for a line with no name. */
  private create({ object, kind }: EventOf<'create'>): void {
    const { creator } = this.run.execution.runtime;
    const call = creator && this.run.context.system.compiled && this.open.get(creator.id);
    if (!call || !call.entry?.text.endsWith('.create()')) return;
    call.entry.text = `creates the ${kind} ${this.localName(object, creator.id)}`;
    call.isTold = true;
  }

  /** It cannot wait for the return, before which another thread may write the variable. */
  private noteShown(id: string): void {
    const [call, object] = [this.lastAccess, this.run.execution.runtime.find(id)];
    if (call?.event.object !== id || object?.kind !== 'variable') return;
    const { value } = object.view(1) as { value?: unknown };
    call.shown = typeof value === 'string' ? value : undefined;
  }

  private goOn(thread: string, time: Time): void {
    const call = this.open.get(thread);
    if (!call || (call.entry !== undefined && call.entry === this.entries.at(-1))) return;
    call.entry = this.add(time, thread, `… ${call.text}`, call.site);
  }

  private wait(thread: string, how: string): void {
    const call = this.open.get(thread);
    if (call?.entry) call.entry.text += how;
    if (call) call.entry = undefined;
  }

  /** A thread may throw, or use a block that it gave up, between two calls. */
  private fail({ finding: { kind, threads, sites }, time }: EventOf<'finding'>): void {
    const [thread] = threads;
    if (thread === undefined) return;
    if (kind === 'exception' && this.entries.at(-1)?.thread !== thread)
      this.add(time, thread, 'throws', sites[0]);
    if (FAULTS.has(kind) && !this.open.has(thread))
      this.add(time, thread, FAULTS.get(kind)!, sites[0]);
    if (kind.startsWith('use-after-') && !this.open.has(thread))
      this.add(
        time,
        thread,
        `uses what it has ${kind === 'use-after-put' ? 'put' : 'freed'}`,
        sites[0],
      );
  }

  private poll({ thread, time, on }: EventOf<'spin'>): void {
    this.add(
      time,
      thread,
      `keeps polling${on === undefined ? '' : ` ${this.localName(on, thread)}`}`,
    );
  }

  private return({ thread, value, error, time }: EventOf<'return'>): void {
    const call = this.open.get(thread);
    if (!call || --call.depth > 0) return;
    this.open.delete(thread);
    const { shown } = call;
    if (call.entry && shown) call.entry.text = formatCall(call.event, String, () => shown);
    const isKey = /\.(enter|disable)\([^()]*\)$/.test(call.text);
    const result =
      error !== undefined
        ? ' throws'
        : value === undefined || isKey || call.isTold
          ? ''
          : ` → ${shown ?? spell(value)}`;
    if (call.entry) call.entry.text += result;
    else if (!call.text.startsWith('sleep('))
      this.add(time, thread, `… ${call.text}${result}`, call.site);
    const isRefused = error !== undefined || value === false || result.startsWith(" → 'E_");
    this.boot.returned(thread, call.entry ?? this.entries.at(-1)!, isRefused);
  }

  private add(time: Time, thread: string | null, text: string, site?: Site): Draft {
    const { entries } = this;
    const previous = entries.findLast((entry) => entry.thread !== null)?.thread ?? undefined;
    const reason =
      thread !== null &&
      previous !== undefined &&
      previous !== thread &&
      this.reasonFor(thread, previous);
    const entry = { time, thread, text, ...(site && { site }), ...(reason && { reason }) };
    if (entries.push(entry) > 3 * MOST_ENTRIES) this.dropMiddle();
    if (thread !== null) this.boot.told(thread, entry, PAUSE.test(text));
    if (thread !== null) [this.lastSwitchTo, this.wakerOf].forEach((map) => map.delete(thread));
    return entry;
  }

  private dropMiddle(): void {
    const { time } = this.entries[MOST_ENTRIES]!;
    this.entries.splice(MOST_ENTRIES, MOST_ENTRIES, { time, thread: null, text: 'steps left out' });
  }

  private reasonFor(thread: string, previous: string): string {
    const { runtime } = this.run.execution;
    const processor = this.processorOf.get(thread)!;
    const { from, reason } = this.lastSwitchTo.get(thread) ?? {};
    const waker = this.wakerOf.get(thread);
    const name = (id: string): string => this.localName(id, thread);
    const woken = waker === undefined ? undefined : `woken by ${name(waker)}`;
    const isAlone = from === undefined || runtime.find(from)?.threadInfo?.internal === true;
    if (reason === 'interrupt') return isAlone ? 'interrupt' : `interrupts ${name(from)}`;
    if (reason === 'swi' || reason === 'clock') return reason === 'swi' ? 'posted' : 'due';
    if (this.processorOf.get(previous) !== processor) return woken ?? `meanwhile, on ${processor}`;
    const last = runtime.analyses.threads.get(previous);
    if (last.wait) return woken ?? `${name(previous)} waits`;
    if (!last.isRunnable)
      return woken ?? `${name(previous)} has ${last.info.kind === 'task' ? 'ended' : 'returned'}`;
    if (runtime.coreOf(processor)?.settings.isTimeShared) return 'the host switches';
    if (reason === 'yield') return `${name(previous)} yields`;
    return `${woken ? `${woken}, ` : ''}outranks ${name(previous)}`;
  }

  private localName(id: string, thread: string): string {
    return localName(id, this.processorOf.get(thread)!);
  }
}

function spell(value: unknown, longest: number = LONGEST_VALUE): string {
  const plain = toPlain(value);
  const { min, max } = Object(plain) as Partial<Range>;
  if (min !== undefined && max !== undefined) return `${spell(min)} to ${spell(max)}`;
  const text = literal(plain);
  return text.length > longest ? `${text.slice(0, longest - 1)}…` : text;
}
