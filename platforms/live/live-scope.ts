import { Observable, Subject, type Subscription } from 'rxjs';
import { Bus } from '../../streams/bus.js';
import type { SystemEvent } from '../../streams/events.js';
import { Fifo } from '../../base/fifo.js';
import type { Site } from '../../base/site.js';
import { MILLISECOND } from '../../base/time.js';
import { actorOf, type Origin } from '../../actors/runtime/actor.js';
import type { Definition } from '../../actors/runtime/definition.js';
import { checkName, flag } from '../../actors/runtime/options.js';
import type { Ref, Types } from '../../actors/runtime/ref.js';
import { partsOf, Scope } from '../../actors/runtime/scope.js';
import { captureSite } from '../../actors/runtime/sites.js';

export interface PrimitiveOptions {
  /** Its name in events and errors. The default is its kind. */
  readonly name?: string;
  /** Captures the source line of each call, so that an error can name both places. It is slow. */
  readonly debug?: boolean;
}

/** How `explore` and the inspector learn of the primitives that stand alone. */
export const callWatcher: {
  /** A scenario is running, and the search itself finds a wait that can never end. */
  isExploring: boolean;
  /** While a failure is told: hears of each call that may wait, before it is made. */
  onCall: ((scope: LiveScope, waiter: string) => void) | undefined;
  /** Each hears of every call, before it is made. */
  readonly inspectors: Set<(scope: LiveScope) => void>;
} = { isExploring: false, onCall: undefined, inspectors: new Set() };

/**
 * What surrounds a primitive that stands alone. Subscribers hear of a call only once it is complete,
 * so they may throw, or call the primitive themselves.
 */
export class LiveScope extends Scope {
  readonly name: string;
  readonly debug: boolean;
  /** Counts the calls, after any of which the state may differ. */
  version = 0;
  /** Counts the callers. One that gives no name goes by its number. */
  callers = 0;
  /** Emits after each call. */
  readonly callEnded = new Subject<void>();
  /** The events of the primitive that it surrounds, if that is one which an application holds. */
  events$: Observable<SystemEvent> | undefined = undefined;
  private readonly events = new Subject<SystemEvent>();
  private readonly unpublished = new Fifo<SystemEvent>();
  private tap: Subscription | undefined = undefined;
  private publishedVersion = 0;
  private isPublishing = false;

  constructor(
    kind: string,
    { name = kind, debug = false }: PrimitiveOptions = {},
    private readonly clock = { now: 0 },
  ) {
    super(new Bus(clock));
    this.name = checkName(name, kind);
    this.debug = flag(debug, 'debug');
  }

  get origin(): Origin {
    return { scope: this, id: this.name, name: this.name };
  }

  /** Makes the object that has the scope's name. */
  create<T extends Types>(definition: Definition<T>, settings: NoInfer<T['settings']>): Ref<T> {
    const object = this.spawn(definition, this.origin, settings);
    actorOf(object).site = this.locate();
    return object;
  }

  /** Each subscriber first gets `whole` and its parts described, so that its stream stands alone. */
  eventsOf(whole: Ref): Observable<SystemEvent> {
    return new Observable((subscriber) => {
      const time = (this.clock.now = realNow());
      const announcer = new Scope(new Bus(this.clock));
      const description: SystemEvent[] = [];
      announcer.bus.events$.subscribe((event) => description.push(event));
      for (const part of [whole, ...partsOf(whole)]) {
        const { id: object, state } = part;
        announcer.announce(part);
        description.push({ type: 'state', time, object, state, data: part.view(Infinity) });
      }
      this.tap ??= this.bus.events$.subscribe((event) => this.unpublished.push(event));
      this.events.subscribe(subscriber);
      for (const event of description) subscriber.next(event);
      return () => {
        if (this.events.observed) return;
        this.tap?.unsubscribe();
        this.tap = undefined;
      };
    });
  }

  /** The caller's line, under `debug`. */
  locate(): Site | undefined {
    return this.debug ? captureSite() : undefined;
  }

  /** Runs `call`, which sends messages, between `beginCall` and `endCall`. */
  run(call: () => void): void {
    this.beginCall();
    try {
      call();
    } finally {
      this.endCall();
    }
  }

  /** Call it before a call's first message. The clock is read only if someone listens. */
  beginCall(): void {
    if (callWatcher.inspectors.size > 0 && !callWatcher.isExploring)
      for (const inspect of callWatcher.inspectors) inspect(this);
    if (this.tap) this.clock.now = realNow();
  }

  /** Its primitive will be used no more. */
  close(): void {
    this.events.complete();
  }

  /** Call it afterwards: it tells the subscribers. */
  endCall(): void {
    this.version++;
    if (this.tap !== undefined || this.callEnded.observed) this.publish();
  }

  private publish(): void {
    if (this.isPublishing) return;
    this.isPublishing = true;
    try {
      while (this.publishedVersion !== this.version) {
        this.publishedVersion = this.version;
        this.flush();
        while (this.unpublished.size > 0) this.events.next(this.unpublished.shift()!);
        this.callEnded.next();
      }
    } finally {
      this.isPublishing = false;
    }
  }
}

function realNow(): number {
  return Math.round(performance.now() * MILLISECOND);
}
