import type { Observable } from 'rxjs';
import type { StateValue } from 'xstate';
import type { Bus } from '../../streams/bus.js';
import type { ThreadInfo } from '../../streams/kernel-events.js';
import type { Site } from '../../base/site.js';

export type AnyEvent = { readonly type: string; readonly [field: string]: unknown };

/** Whatever can be sent events of some kind. */
export interface Address<Event = AnyEvent> {
  /** Its name in events and findings: `processor.name`, or the bare name of what is shared. */
  readonly id: string;
  /** Only for the type checker. */
  accepts?(event: Event): void;
}

/** What travels on a run's message stream. The platform itself sends with no `from`. */
export interface Message {
  readonly from: Ref | undefined;
  readonly to: Address;
  readonly event: AnyEvent;
}

/** The types of one kind of object. */
export interface Types {
  /** What it is made with, which never changes. */
  readonly settings: unknown;
  /** Its counts and queues, as plain data. It holds other objects only as refs. */
  readonly record: object;
  /** What it can be sent. */
  readonly event: { readonly type: string };
  /** What users and viewers see of it. */
  readonly view: object;
}

/** An object's data, with the state of its machine. */
export type Snapshot<Data> = Readonly<Data> & { readonly state: StateValue };

/** An object as all others have it: they can send to it and read it, and do nothing else. */
export interface Ref<T extends Types = Types> extends Address<T['event']> {
  readonly name: string;
  readonly kind: string;
  readonly settings: T['settings'];
  readonly record: Readonly<T['record']>;
  readonly state: StateValue;
  readonly isDeleted: boolean;
  /** None for an object that every processor shares. */
  readonly processor: string | undefined;
  readonly threadInfo: ThreadInfo | undefined;
  /** Its declaration, if that was captured. */
  readonly site: Site | undefined;
  /** Its run's events. */
  readonly bus: Bus;
  /** The present snapshot, and then one after each step that touches the object. */
  readonly state$: Observable<Snapshot<T['view']>>;
  hasTag(tag: string): boolean;
  /** Its data as plain values, with no list longer than `limit`. */
  view(limit: number): T['view'];
  snapshot(): Snapshot<T['view']>;
}

/** Whoever can put a message on the stream. It is delivered, depth first, before `send` returns. */
export interface Sender {
  send<Event>(to: Address<Event>, event: NoInfer<Event>): void;
}

/** An object as its own definition has it. */
export interface Self<T extends Types = Types> extends Ref<T>, Sender {
  readonly record: T['record'];
  /** Sends in another's name, so that the answer goes there. */
  forward<Event>(to: Address<Event>, event: NoInfer<Event>, from: Ref | undefined): void;
  /** Gives an event to its own chart, with the facts that its definition states. */
  raise(event: AnyEvent, from?: Ref): void;
  /** What `view` gives has changed. A transition of its chart says so already. */
  changed(): void;
  /** The same for `state` events and `state$` alone. A search is not told. */
  publishAgain(): void;
  /** Goes back to the chart's first state and to a new record, but for the fields that are `kept`. */
  restart(kept?: Partial<T['record']>): void;
}
