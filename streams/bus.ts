import { Observable, Subject } from 'rxjs';
import type { Store } from '../base/store.js';
import type { Time } from '../base/time.js';
import { Channel, type Listener } from './channel.js';
import type { EventOf, EventType, SystemEvent } from './events.js';
import type { Problem } from './finding.js';
import { noStreams, type Streams } from './streams.js';

type AnyStreams = Record<EventType, Channel<SystemEvent> | undefined>;

const NOBODY = /* @__PURE__ */ noStreams();

/** The events of one run: a channel for each type, made when someone first asks for it. */
export class Bus {
  /** A busy publisher writes `bus.subscribers.wake?.next({ … })`, and so builds no event in vain. */
  readonly subscribers: Readonly<Streams> = noStreams();
  private everything: Channel<SystemEvent> | undefined = undefined;
  private subject: Subject<SystemEvent> | undefined = undefined;
  private tapCount = 0;

  constructor(
    private readonly clock: { readonly now: Time },
    /** Where the analyses keep their state, in a run that may be undone. */
    readonly store?: Store | undefined,
  ) {}

  get now(): Time {
    return this.clock.now;
  }

  get events$(): Observable<SystemEvent> {
    return new Observable((subscriber) => {
      (this.subject ??= new Subject()).subscribe(subscriber);
      return this.countSubscriber();
    });
  }

  publish(event: SystemEvent): void {
    const stream = (this.subscribers as AnyStreams)[event.type];
    // An event that was read from a file may have any word for its type.
    if (stream instanceof Channel) stream.next(event);
  }

  report(problem: Problem): void {
    this.publish({ type: 'problem', time: this.now, problem });
  }

  /**
   * Adds an analysis of one type of event. If it throws, the run fails at once. An undo to an earlier
   * mark takes it off again.
   */
  on<Type extends EventType>(type: Type, listener: Listener<EventOf<Type>>): void {
    const channel = this.channelOf(type);
    channel.add(listener as Listener<SystemEvent>);
    this.store?.onUndo(() => channel.remove(listener as Listener<SystemEvent>));
  }

  /** Adds a listener to every event. If it throws, the run fails at once. No undo takes it off. */
  onAny(listener: Listener<SystemEvent>): void {
    (this.everything ??= new Channel()).add(listener);
    this.countSubscriber();
  }

  /** Runs `job` with nobody listening. */
  muted(job: () => void): void {
    const { subscribers } = this;
    const self = this as { subscribers: Streams };
    self.subscribers = NOBODY;
    try {
      job();
    } finally {
      self.subscribers = subscribers;
    }
  }

  complete(): void {
    this.subject?.complete();
  }

  private channelOf(type: EventType): Channel<SystemEvent> {
    return ((this.subscribers as AnyStreams)[type] ??= new Channel());
  }

  /** Every type of event is built for just as long as someone wants them all. */
  private countSubscriber(): () => void {
    if (this.tapCount++ === 0) {
      this.tapAll((event) => {
        this.everything?.next(event);
        this.subject?.next(event);
      });
    }
    return () => {
      if (--this.tapCount === 0) this.tapAll(undefined);
    };
  }

  private tapAll(tap: Listener<SystemEvent> | undefined): void {
    for (const type of Object.keys(this.subscribers) as EventType[]) {
      const channel = this.channelOf(type);
      channel.tap = tap;
      if (!tap && !channel.hasListeners) (this.subscribers as AnyStreams)[type] = undefined;
    }
  }
}
