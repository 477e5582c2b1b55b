import { filter, map, merge, type Observable, type Subscription } from 'rxjs';
import type { Core } from '../../actors/kernel/core.js';
import type { EventType, SystemEvent } from '../../streams/events.js';
import { plainMessage } from '../../streams/object-message.js';
import { toPlain } from '../../streams/trace/plain.js';
import type { Arena } from './arena.js';
import type { Recorded, RecordedStep, Report, StreamName } from './protocol.js';

/** The main thread has these of its own, for the whole run. */
const LOCAL: ReadonlySet<EventType> = new Set(['advance', 'finding', 'stop', 'end']);
const STEPS_PER_BATCH = 1000;
const MILLISECONDS_PER_BATCH = 20;
/** A worker that is this many batches ahead of the main thread waits for it. */
const MOST_UNREAD = 8;

/** For each processor, how many of its batches the main thread has yet to read. */
export function unreadBatches(arena: Arena, processors: number): Int32Array {
  return arena.area('the unread batches', 4 * processors);
}

/**
 * Sends a processor's events and messages to the main thread. Each step draws a ticket from one counter,
 * after what it took from others and before what it gives them, so the tickets put causes before effects.
 */
export class Recorder {
  private readonly counter: BigInt64Array;
  /** Only for a worker, since the main thread may not wait. */
  private readonly unread: Int32Array | undefined;
  private subscription: Subscription | undefined = undefined;
  private ticket: number | undefined = undefined;
  private recorded: Recorded[] = [];
  private readonly steps: RecordedStep[] = [];
  private readonly streams: Record<StreamName, Observable<Recorded>>;

  constructor(
    { id, index, runtime }: Core,
    arena: Arena,
    private readonly post: (report: Report) => void,
    isMainThread: boolean,
  ) {
    this.unread = isMainThread
      ? undefined
      : unreadBatches(arena, runtime.cores.length).subarray(index);
    const { buffer, byteOffset } = arena.area('the ticket counter', 8);
    this.counter = new BigInt64Array(buffer, byteOffset, 1);
    // Another processor's halt is that one's to report.
    const isOwn = (event: SystemEvent): boolean =>
      !LOCAL.has(event.type) && (event.type !== 'halt' || event.processor === id);
    this.streams = {
      events: runtime.bus.events$.pipe(filter(isOwn), map(cloneable)),
      messages: runtime.dispatcher.messages$.pipe(map(plainMessage)),
    };
  }

  /** Records these streams from now on, and no others. */
  record(names: readonly StreamName[]): void {
    this.subscription?.unsubscribe();
    this.subscription = undefined;
    if (names.length === 0) return;
    const timer = setInterval(() => this.flush(), MILLISECONDS_PER_BATCH);
    this.subscription = merge(...names.map((name) => this.streams[name])).subscribe((each) =>
      this.recorded.push(each),
    );
    this.subscription.add(() => (clearInterval(timer), this.flush()));
  }

  drawTicket(): void {
    if (this.subscription) this.ticket ??= this.nextTicket();
  }

  endStep(): void {
    if (!this.subscription) return;
    this.seal();
    if (this.steps.length >= STEPS_PER_BATCH) this.flush();
  }

  private nextTicket(): number {
    return Number(Atomics.add(this.counter, 0, 1n));
  }

  private seal(): void {
    const { recorded } = this;
    if (recorded.length > 0) {
      this.steps.push({ ticket: this.ticket ?? this.nextTicket(), recorded });
      this.recorded = [];
    }
    this.ticket = undefined;
  }

  private flush(): void {
    const { unread } = this;
    this.seal();
    const count = unread ? Atomics.add(unread, 0, 1) + 1 : 0;
    const next = Number(Atomics.load(this.counter, 0));
    this.post({ procsync: 'steps', steps: this.steps.splice(0), next });
    if (count >= MOST_UNREAD) Atomics.wait(unread!, 0, count);
  }
}

/** The model's own values may be handles or functions, which no message can carry. */
function cloneable(event: SystemEvent): SystemEvent {
  switch (event.type) {
    case 'call':
      return event.args.length === 0 ? event : { ...event, args: toPlain(event.args) as unknown[] };
    case 'return':
      return event.value === undefined ? event : { ...event, value: toPlain(event.value) };
    case 'state':
      return { ...event, data: toPlain(event.data) as object };
    default:
      return event;
  }
}
