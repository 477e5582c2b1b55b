import { Observable, Subject, type Subscription } from 'rxjs';
import { Bus } from '../../streams/bus.js';
import type { SystemEvent } from '../../streams/events.js';
import { Fifo } from '../../base/fifo.js';
import type { Site } from '../../base/site.js';
import { MILLISECOND } from '../../base/time.js';
import type { Entity, Origin } from '../runtime/entity.js';
import { checkName, flag } from '../../actors/runtime/options.js';
import { Scope } from '../../actors/runtime/scope.js';
import { captureSite } from '../../actors/runtime/sites.js';

export interface PrimitiveOptions {
  /** Its name in events and errors. The default is its kind. */
  readonly name?: string;
  /** Captures the source line of each call, so that an error can name both places. It is slow. */
  readonly debug?: boolean;
}

/** The rest of a call that has been woken. */
export interface Resumable {
  resume(): void;
}

/**
 * What surrounds a primitive that stands alone. Subscribers hear of a call only once it is complete,
 * so they may throw, or call the primitive themselves.
 */
export class LiveScope extends Scope {
  readonly origin: Origin;
  readonly debug: boolean;
  /** Counts the calls, after any of which the state may differ. */
  version = 0;
  /** Counts the callers. One that gives no name goes by its number. */
  callers = 0;
  /** Rings after each call. */
  readonly settled = new Subject<void>();
  private readonly events = new Subject<SystemEvent>();
  private readonly unheard = new Fifo<SystemEvent>();
  private readonly woken = new Fifo<Resumable>();
  private tap: Subscription | undefined = undefined;
  private heardVersion = 0;
  private isTelling = false;

  constructor(
    kind: string,
    { name = kind, debug = false }: PrimitiveOptions,
    private readonly clock = { now: 0 },
  ) {
    super(new Bus(clock));
    this.origin = { scope: this, name: checkName(name, kind) };
    this.debug = flag(debug, 'debug');
  }

  /** Each subscriber first hears `entities` described, so that its stream stands alone. */
  eventsOf(entities: readonly Entity[]): Observable<SystemEvent> {
    return new Observable((subscriber) => {
      this.clock.now = realNow();
      const introduction = new Scope(new Bus(this.clock));
      const heard: SystemEvent[] = [];
      introduction.bus.events$.subscribe((event) => heard.push(event));
      for (const entity of entities) {
        const { id: object, state } = entity;
        introduction.announce(entity);
        heard.push({
          type: 'state',
          time: this.clock.now,
          object,
          state,
          data: entity.view(Infinity),
        });
      }
      this.tap ??= this.bus.events$.subscribe((event) => this.unheard.push(event));
      this.events.subscribe(subscriber);
      for (const event of heard) subscriber.next(event);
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

  /** Call it before the actor is sent anything. The clock is read only if someone listens. */
  begin(): void {
    if (this.tap) this.clock.now = realNow();
  }

  resumeLater(call: Resumable): void {
    this.woken.push(call);
  }

  /** Call it afterwards: it finishes the calls that were woken, and then tells the subscribers. */
  settle(): void {
    while (this.woken.size > 0) this.woken.shift()!.resume();
    this.version++;
    if (this.tap !== undefined || this.settled.observed) this.tell();
  }

  private tell(): void {
    if (this.isTelling) return;
    this.isTelling = true;
    try {
      while (this.heardVersion !== this.version) {
        this.heardVersion = this.version;
        this.flush();
        while (this.unheard.size > 0) this.events.next(this.unheard.shift()!);
        this.settled.next();
      }
    } finally {
      this.isTelling = false;
    }
  }
}

function realNow(): number {
  return Math.round(performance.now() * MILLISECOND);
}
