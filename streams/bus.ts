import { Observable, Subject, Subscriber } from 'rxjs';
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

/** The events of one run: a stream for each type, made when someone first asks for it. */
export class Bus {
  private readonly channels: { [Type in EventType]?: Subject<SystemEvent> } = {};
  private everything: Subject<SystemEvent> | undefined = undefined;

  constructor(private readonly clock: { readonly now: Time }) {}

  get now(): Time {
    return this.clock.now;
  }

  get events$(): Observable<SystemEvent> {
    return new Observable((subscriber) => this.all().subscribe(subscriber));
  }

  /** Whether anyone listens. A publisher on a hot path asks before it builds the event. */
  wants(type: EventType): boolean {
    return this.channels[type] !== undefined || this.everything?.observed === true;
  }

  publish(event: SystemEvent): void {
    this.everything?.next(event);
    this.channels[event.type]?.next(event);
  }

  report(problem: Problem): void {
    this.publish({ type: 'problem', time: this.now, problem });
  }

  /** Adds an analysis of one type of event. If it throws, the run fails at once. */
  on<Type extends EventType>(type: Type, listener: (event: EventOf<Type>) => void): void {
    listen((this.channels[type] ??= new Subject()), listener as (event: SystemEvent) => void);
  }

  /** Adds an analysis of every event. If it throws, the run fails at once. */
  onAny(listener: (event: SystemEvent) => void): void {
    listen(this.all(), listener);
  }

  complete(): void {
    this.everything?.complete();
  }

  private all(): Subject<SystemEvent> {
    return (this.everything ??= new Subject());
  }
}
