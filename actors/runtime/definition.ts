import type { AnyStateMachine, EventFromLogic, InputFrom } from 'xstate';
import type { Site } from '../../base/site.js';
import type { Store } from '../../base/store.js';
import type { Time } from '../../base/time.js';
import type { EffectOf } from '../../machines/effects.js';
import { eventsOf, find, type EventTrie, type Transition } from '../../machines/transitions.js';
import type { AnyEvent, Ref, Self, Types } from './ref.js';

/** What the platform tells every object that has a handler for it. */
export type LifecycleEvent = {
  readonly type:
    | /** It has been made, and nobody knows of it yet. */ 'created'
    | /** The builder has returned. */ 'built'
    | /** Its processor boots, or it was created on one that is up. */ 'powerOn'
    | /** Its processor halts. Nothing of it may fall due afterwards. */ 'powerOff'
    | /** Its processor is about to boot again. By default, one with a chart restarts. */ 'reboot'
    | 'runEnded';
};

/** It may declare the narrower event and sender that it is reached with. */
export type Handler<T extends Types, Event = T['event'], Result = void> = {
  bivariant(self: Self<T>, event: Event, from: Ref | undefined): Result;
}['bivariant'];

type OfType<Event, Type> = Event extends { readonly type: infer Types }
  ? Type extends Types
    ? Event
    : never
  : never;
/** An event that only the object itself raises is typed where it is read. */
type Arriving<Event, Type> = [OfType<Event, Type>] extends [never]
  ? { readonly type: string }
  : OfType<Event, Type>;

type Facts<T extends Types, ChartEvent extends { type: string }> = {
  readonly [Type in ChartEvent['type']]?: Handler<
    T,
    Arriving<T['event'], Type>,
    Omit<OfType<ChartEvent, Type>, 'type'>
  >;
};

export type Handlers<T extends Types> = {
  readonly [Type in T['event']['type'] | LifecycleEvent['type']]?: Handler<
    T,
    Arriving<T['event'], Type>
  >;
};

export type Effects<T extends Types, Name extends string> = {
  readonly [Action in Name]: Handler<T, { readonly type: string }>;
};

/** What an object is, but for its chart. */
export interface PlainSpec<T extends Types> {
  readonly kind: string;
  initial(settings: T['settings']): T['record'];
  /** With no list longer than `limit`. */
  view?(self: Ref<T>, limit: number): T['view'];
  /**
   * What of the record counts in the store's hash, if not all: times go in as `store.since` gives
   * them, and figures stay out.
   */
  stateOf?(self: Ref<T>, store: Store): unknown;
  /** Its settings repeat those of another object, and stay out of the hash. */
  readonly hasNoConstants?: boolean;
  /** Its `view` shows a figure or a time, which a property that looks at it makes state of. */
  readonly showsFigures?: boolean;
  /** The names of its calls whose answer moves with the time, so that a poll of one ends by itself. */
  readonly clockReadings?: readonly string[];
  /** Events that need no decision. One that does goes to the chart, or its handler raises it there. */
  readonly on?: Handlers<T>;
  /** The objects that it is made of, which come and go with it. */
  parts?(settings: T['settings']): readonly Ref[];
  /** The thread whose line is its line. */
  threadOf?(self: Ref<T>): { locate(): Site | undefined } | undefined;
  /** For an object that sends `spin`: whether what that waits for has come. It only reads. */
  isSpinOver?(self: Ref<T>, until: never): boolean;
  /**
   * For an object whose alarms run out when it is left alone: a time by which they have, given that
   * one is set for `deadline`. A search does not take a run that only they prolong for an endless one.
   */
  lastAlarmBy?(self: Ref<T>, deadline: Time): Time;
  /** Nearly any step may depend on the time through it, so a search assumes that each does. */
  readonly isAlwaysTimed?: boolean;
}

/** `Raised` names the chart's actions that only raise an event of its own. */
export interface Spec<
  T extends Types,
  Machine extends AnyStateMachine,
  Raised = never,
> extends PlainSpec<T> {
  /** Its initial actions are not performed. */
  readonly machine: Machine;
  input?(settings: T['settings']): InputFrom<Machine>;
  /**
   * For each event, the few facts that the guards need. Each is a primitive with few values.
   * Events of one type have the same facts in the same order, unless they are `asStated`.
   */
  readonly facts?: Facts<T, EventFromLogic<Machine>>;
  readonly effects: Effects<T, Exclude<EffectOf<Machine>, Raised>>;
}

type AnyHandler = (self: Self, event: object, from: Ref | undefined) => object | undefined;

/** An object as its definition delivers to it. */
export interface Recipient extends Self {
  readonly scope: { readonly onRoute: RouteListener | undefined };
  /** Moves its chart by an event with its facts. The effects are left to the caller. */
  take(event: EventTrie): Transition;
}

/** Told of an event that goes the general way: to its handler, or as `decided` to the chart. */
export type RouteListener = (
  definition: Definition,
  route: Route,
  decided?: EventTrie,
  transition?: Transition,
) => void;

export type Deliver = (self: Recipient, event: AnyEvent, from: Ref | undefined) => void;

/** Where one type of event goes. */
export interface Route {
  readonly type: string;
  readonly handler: AnyHandler | undefined;
  readonly facts: AnyHandler | undefined;
  readonly events: EventTrie | undefined;
}

/** A transition's effects, as one definition performs them. */
interface Resolved {
  readonly definition: Definition;
  readonly effects: readonly AnyHandler[];
}

/** The facts of an event that carries nothing else. */
export function asStated<Event extends { readonly type: string }>(
  _: unknown,
  { type: _type, ...facts }: Event,
): Omit<Event, 'type'> {
  return facts;
}

/** One kind of object. */
export class Definition<T extends Types = Types> {
  /** Gives a message to its handler, or else to the chart. `specialise` replaces this and `raise`. */
  receive: Deliver = this.receiveAny;
  /** States the facts, takes the chart's transition, and performs its actions in order. */
  raise: Deliver = this.raiseAny;
  private readonly byType = new Map<string, Route>();

  constructor(readonly spec: PlainSpec<T> & Partial<Spec<T, AnyStateMachine>>) {}

  routeOf(type: string): Route {
    return this.byType.get(type) ?? this.addRoute(type);
  }

  receiveAny(self: Recipient, event: AnyEvent, from: Ref | undefined): void {
    const route = this.routeOf(event.type);
    if (route.handler === undefined) return this.raiseAny(self, event, from, route);
    self.scope.onRoute?.(this as Definition, route);
    route.handler(self, event, from);
  }

  raiseAny(
    self: Recipient,
    event: AnyEvent,
    from: Ref | undefined,
    route: Route = this.routeOf(event.type),
  ): void {
    const { facts, events } = route;
    if (events === undefined) return;
    const decided = facts ? find(events, facts(self, event, from)!) : events;
    this.perform(self, event, from, decided, self.take(decided), route);
  }

  /** Performs the actions of a transition that has been taken. */
  perform(
    self: Recipient,
    event: AnyEvent,
    from: Ref | undefined,
    decided: EventTrie,
    transition: Transition,
    route: Route = this.routeOf(event.type),
  ): void {
    const effects = this.effectsOf(transition);
    self.scope.onRoute?.(this as Definition, route, decided, transition);
    for (let i = 0; i < effects.length; i++) effects[i]!(self, event, from);
  }

  effectsOf(transition: Transition): readonly AnyHandler[] {
    const resolved = transition.resolved as Resolved | undefined;
    return resolved?.definition === this ? resolved.effects : this.resolve(transition);
  }

  private resolve(transition: Transition): readonly AnyHandler[] {
    const all = this.spec.effects as Record<string, AnyHandler>;
    const effects = transition.effects.map((name) => all[name]!);
    transition.resolved = { definition: this, effects };
    return effects;
  }

  private addRoute(type: string): Route {
    const { machine, on = {}, facts = {} } = this.spec;
    const route = {
      type,
      handler: (on as Record<string, AnyHandler>)[type],
      facts: (facts as Record<string, AnyHandler>)[type],
      events: machine && eventsOf(machine, type),
    };
    this.byType.set(type, route);
    return route;
  }
}

/** Defines an object whose decisions a statechart makes. */
export function defineObject<T extends Types, Machine extends AnyStateMachine, Raised = never>(
  spec: Spec<T, Machine, Raised>,
): Definition<T> {
  return new Definition(spec as Definition<T>['spec']);
}

/** Defines an object that only keeps something, and has nothing to decide. */
export function definePlainObject<T extends Types>(spec: PlainSpec<T>): Definition<T> {
  return new Definition(spec);
}
