import type { Subscription } from 'rxjs';
import type { Bus } from '../../streams/bus.js';
import type { EventType, SystemEvent } from '../../streams/events.js';
import { toPlain } from '../../streams/trace/plain.js';
import type { Arena } from './arena.js';
import type { Report, Turn } from './protocol.js';

/** The main thread has these of its own, for the whole run. */
const LOCAL: ReadonlySet<EventType> = new Set(['advance', 'finding', 'stop', 'end']);
const TURNS_PER_BATCH = 1000;
const MILLISECONDS_PER_BATCH = 20;
/** A worker that is this many batches ahead of the main thread waits for it. */
const MOST_UNREAD = 8;

/** For each processor, how many of its batches the main thread has yet to read. */
export function unreadBatches(arena: Arena, processors: number): Int32Array {
  return arena.area('the unread batches', 4 * processors);
}

/**
 * Sends a processor's events to the main thread. Each step draws a ticket from one counter, after
 * what it took from others and before what it gives them, so the tickets put causes before effects.
 */
export class Recorder {
  private readonly counter: BigInt64Array;
  private subscription: Subscription | undefined = undefined;
  private timer: ReturnType<typeof setInterval> | undefined = undefined;
  private ticket: number | undefined = undefined;
  private events: SystemEvent[] = [];
  private turns: Turn[] = [];

  constructor(
    arena: Arena,
    private readonly bus: Bus,
    private readonly post: (report: Report) => void,
    /** Only for a worker, since the main thread may not wait. */
    private readonly unread: Int32Array | undefined,
  ) {
    const { buffer, byteOffset } = arena.area('the ticket counter', 8);
    this.counter = new BigInt64Array(buffer, byteOffset, 1);
  }

  /** `isOwn` leaves out the events that only tell this processor of another. */
  start(isOwn: (event: SystemEvent) => boolean): void {
    this.subscription ??= this.bus.events$.subscribe((event) => {
      if (!LOCAL.has(event.type) && isOwn(event)) this.events.push(cloneable(event));
    });
    this.timer ??= setInterval(() => this.flush(), MILLISECONDS_PER_BATCH);
  }

  stop(): void {
    if (!this.subscription) return;
    this.subscription.unsubscribe();
    clearInterval(this.timer);
    this.subscription = this.timer = undefined;
    this.flush();
  }

  drawTicket(): void {
    if (this.subscription) this.ticket ??= this.nextTicket();
  }

  endStep(): void {
    if (!this.subscription) return;
    this.seal();
    if (this.turns.length >= TURNS_PER_BATCH) this.flush();
  }

  private nextTicket(): number {
    return Number(Atomics.add(this.counter, 0, 1n));
  }

  private seal(): void {
    const { events } = this;
    if (events.length > 0) {
      this.turns.push({ ticket: this.ticket ?? this.nextTicket(), events });
      this.events = [];
    }
    this.ticket = undefined;
  }

  private flush(): void {
    const { unread } = this;
    this.seal();
    const count = unread ? Atomics.add(unread, 0, 1) + 1 : 0;
    this.post({
      procsync: 'turns',
      turns: this.turns,
      next: Number(Atomics.load(this.counter, 0)),
    });
    this.turns = [];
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
