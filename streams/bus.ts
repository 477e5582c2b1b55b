import { noop, Observable, Subject, Subscriber } from 'rxjs';
import type { EventOf, EventType, SystemEvent } from './events.js';
import type { Problem } from './finding.js';
import type { Time } from './time.js';

/** RxJS defers a plain observer's exception, but lets a `Subscriber`'s reach the publisher. */
class StrictSubscriber<T> extends Subscriber<T> {
  constructor(private readonly listener: (value: T) => void) {
    super();
  }

  override next(value: T): void {
    this.listener(value);
  }
}

/** Subscribes so that an exception in `listener` is thrown at once, to whoever published. */
export function listen<T>(source: Observable<T>, listener: (value: T) => void): void {
  source.subscribe(new StrictSubscriber(listener));
}

/**
 * A subject for the busiest streams. It hands each value on without RxJS's per-call wrapping, so a
 * listener's exception reaches the publisher at once.
 */
export class Channel<T> extends Subject<T> {
  override next(value: T): void {
    const { observers } = this;
    for (let i = 0; i < observers.length; i++) observers[i]!.next(value);
  }

  /** Adds an observer for as long as the subject lives, so it needs no subscription. */
  listen(next: (value: T) => void): void {
    const observer = { next, error: noop, complete: noop };
    if (this.observers.length === 0) this.observers = [observer];
    else this.observers.push(observer);
  }
}

/** The events that come with every step. */
type Detail =
  'transition' | 'state' | 'call' | 'step' | 'return' | 'access' | 'lock' | 'acquire' | 'release';

const DETAILS = new Set<EventType>(Object.keys(deaf()) as Detail[]);

function deaf(): Record<Detail, boolean> {
  return {
    transition: false,
    state: false,
    call: false,
    step: false,
    return: false,
    access: false,
    lock: false,
    acquire: false,
    release: false,
  };
}

/** The events of one run: a stream for each type, made when someone first asks for it. */
export class Bus {
  /** `wants` for the busiest events, as plain fields. */
  readonly hears: Record<Detail, boolean> = deaf();
  private readonly channels = new Map<EventType, Channel<SystemEvent>>();
  private readonly switches = this.channelOf('switch');
  private readonly blocks = this.channelOf('block');
  private readonly wakes = this.channelOf('wake');
  private everything: Subject<SystemEvent> | undefined = undefined;

  constructor(private readonly clock: { readonly now: Time }) {}

  get now(): Time {
    return this.clock.now;
  }

  get events$(): Observable<SystemEvent> {
    return new Observable((subscriber) => {
      this.all().subscribe(subscriber);
      this.updateHears();
      return () => this.updateHears();
    });
  }

  /** Whether anyone listens. A publisher on a hot path asks before it builds the event. */
  wants(type: EventType): boolean {
    return this.channels.has(type) || this.everything?.observed === true;
  }

  publish(event: SystemEvent): void {
    this.everything?.next(event);
    const { type } = event;
    // Every context switch brings these three, so they are spared the look-up.
    if (type === 'switch') this.switches.next(event);
    else if (type === 'block') this.blocks.next(event);
    else if (type === 'wake') this.wakes.next(event);
    else this.channels.get(type)?.next(event);
  }

  report(problem: Problem): void {
    this.publish({ type: 'problem', time: this.now, problem });
  }

  /** Adds an analysis of one type of event. If it throws, the run fails at once. */
  on<Type extends EventType>(type: Type, listener: (event: EventOf<Type>) => void): void {
    this.channelOf(type).listen(listener as (event: SystemEvent) => void);
  }

  /** Adds an analysis of every event. If it throws, the run fails at once. */
  onAny(listener: (event: SystemEvent) => void): void {
    listen(this.all(), listener);
    this.updateHears();
  }

  complete(): void {
    this.everything?.complete();
  }

  /** Drops every analysis. */
  discard(): void {
    for (const channel of [this.switches, this.blocks, this.wakes]) channel.observers = [];
    this.channels.clear();
  }

  private channelOf(type: EventType): Channel<SystemEvent> {
    let channel = this.channels.get(type);
    if (!channel) {
      this.channels.set(type, (channel = new Channel()));
      if (DETAILS.has(type)) this.hears[type as Detail] = true;
    }
    return channel;
  }

  private updateHears(): void {
    for (const type of Object.keys(this.hears) as Detail[]) this.hears[type] = this.wants(type);
  }

  private all(): Subject<SystemEvent> {
    return (this.everything ??= new Subject());
  }
}
