import { Observable, Subject, Subscriber } from 'rxjs';
import { Channel } from './channel.js';
import type { EventOf, EventType, SystemEvent } from './events.js';
import type { Problem } from './finding.js';
import { noStreams, type Streams } from './streams.js';
import type { Time } from '../base/time.js';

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

type AnyStreams = Record<EventType, Channel<SystemEvent> | undefined>;

/** The events of one run: a stream for each type, made when someone first asks for it. */
export class Bus {
  /** A busy publisher writes `bus.hears.wake?.next({ … })`, and so builds no event in vain. */
  readonly hears: Readonly<Streams> = noStreams();
  private everything: Subject<SystemEvent> | undefined = undefined;
  private isTapped = false;

  constructor(private readonly clock: { readonly now: Time }) {}

  get now(): Time {
    return this.clock.now;
  }

  get events$(): Observable<SystemEvent> {
    return new Observable((subscriber) => {
      const everything = (this.everything ??= new Subject());
      everything.subscribe(subscriber);
      this.retap(everything);
      return () => this.retap(everything);
    });
  }

  publish(event: SystemEvent): void {
    const stream = (this.hears as AnyStreams)[event.type];
    // An event that was read from a file may have any word for its type.
    if (stream instanceof Channel) stream.next(event);
  }

  report(problem: Problem): void {
    this.publish({ type: 'problem', time: this.now, problem });
  }

  /** Adds an analysis of one type of event. If it throws, the run fails at once. */
  on<Type extends EventType>(type: Type, listener: (event: EventOf<Type>) => void): void {
    this.streamOf(type).listen(listener as (event: SystemEvent) => void);
  }

  /** Adds an analysis of every event. If it throws, the run fails at once. */
  onAny(listener: (event: SystemEvent) => void): void {
    listen(this.events$, listener);
  }

  /** Runs `job` with nobody listening. */
  muted(job: () => void): void {
    const { hears } = this;
    Object.assign(this, { hears: noStreams() });
    try {
      job();
    } finally {
      Object.assign(this, { hears });
    }
  }

  complete(): void {
    this.everything?.complete();
  }

  private streamOf(type: EventType): Channel<SystemEvent> {
    return ((this.hears as AnyStreams)[type] ??= new Channel());
  }

  /** Every stream feeds `everything` for just as long as that has a subscriber. */
  private retap(everything: Subject<SystemEvent>): void {
    if (this.isTapped === everything.observed) return;
    this.isTapped = everything.observed;
    for (const type of Object.keys(this.hears) as EventType[]) {
      const stream = this.streamOf(type);
      if (this.isTapped) stream.tap(everything);
      else stream.untap(everything);
      if (!stream.observed) (this.hears as AnyStreams)[type] = undefined;
    }
  }
}
