import type { MonoTypeOperatorFunction } from 'rxjs';
import type { AnyStateMachine } from 'xstate';
import type { Transition } from '../../machines/transitions.js';
import type { Bus } from '../../streams/bus.js';
import type { Store } from '../../base/store.js';
import { Actor, actorOf, type Origin, type Environment } from './actor.js';
import type { Definition, LifecycleEvent } from './definition.js';
import { Dispatcher } from './dispatcher.js';
import { recorded } from './history.js';
import type { Address, AnyEvent, Message, Ref, Sender, Types } from './ref.js';

export interface ScopeOptions {
  readonly store?: Store | undefined;
  /** Comes between the message stream and its delivery. */
  readonly operator?: MonoTypeOperatorFunction<Message> | undefined;
}

/** Objects that talk to each other: their message stream, and the bus on which they are seen. */
export class Scope implements Environment, Sender {
  readonly dispatcher: Dispatcher;
  readonly store: Store | undefined;
  onLook: Environment['onLook'] = undefined;
  onTouch: Environment['onTouch'] = undefined;
  declare onRoute: Environment['onRoute'];
  taken: Set<Transition> | undefined = undefined;
  hasStateSubscribers = false;
  /** Collects the objects that events show, by id. */
  announced: Map<string, Ref> | undefined = undefined;
  protected charts: Set<AnyStateMachine> | undefined = undefined;
  private touched: Pick<Actor, 'publishState'>[] = [];
  private last: Set<Pick<Actor, 'publishState'>> | undefined = undefined;

  constructor(
    readonly bus: Bus,
    { store, operator }: ScopeOptions = {},
  ) {
    this.dispatcher = new Dispatcher(operator);
    this.store = store;
  }

  /** Makes an object that events and traces do not show, unless it is announced. */
  spawn<T extends Types>(
    definition: Definition<T>,
    origin: Origin,
    settings: NoInfer<T['settings']>,
  ): Ref<T> {
    return recorded(() => {
      const object = new Actor(definition, origin, settings);
      this.tell(object, { type: 'created' });
      return object;
    });
  }

  /** Sends from the platform. */
  send<Event>(to: Address<Event>, event: NoInfer<Event>, from?: Ref): void {
    this.dispatcher.send({ from, to: to as Address, event: event as AnyEvent });
  }

  /** Sends to an object that has a use for it. */
  tell(object: Ref, event: LifecycleEvent, from?: Ref): void {
    const actor = actorOf(object);
    if (actor.definition.routeOf(event.type).handler) this.send(object, event, from);
    else if (event.type === 'reboot' && actor.machine) {
      this.store?.willChange(actor);
      actor.restart();
    }
  }

  /** Tells the streams of a new object. */
  announce(object: Ref): void {
    const { bus } = this;
    const actor = actorOf(object);
    const { id, kind, processor, machine, threadInfo, origin, site } = actor;
    if (origin.isHidden) return;
    this.announced?.set(id, object);
    if (machine && bus.subscribers.chart && !(this.charts ??= new Set()).has(machine)) {
      this.charts.add(machine);
      bus.subscribers.chart.next({
        type: 'chart',
        time: bus.now,
        definition: actor.chart!,
      });
    }
    bus.subscribers.create?.next({
      type: 'create',
      time: bus.now,
      object: id,
      kind,
      processor,
      machine: actor.chartName,
      thread: threadInfo,
      findings: origin.findings,
      site,
    });
    actor.changed();
  }

  publishLater(object: Pick<Actor, 'publishState'>): void {
    this.touched.push(object);
  }

  /** After those that the step has touched, unless it is one of them. */
  publishLast(object: Pick<Actor, 'publishState'>): void {
    (this.last ??= new Set()).add(object);
  }

  /** Publishes the state of each object that was touched since the last call. */
  flush(): void {
    if (this.touched.length > 0 || this.last !== undefined) this.publishTouched();
  }

  private publishTouched(): void {
    for (const object of this.last ?? [])
      if (!this.touched.includes(object)) this.touched.push(object);
    this.last = undefined;
    const { touched } = this;
    this.touched = [];
    for (const object of touched) object.publishState();
  }
}

const REMEMBERED_IDS = 20_000;
const NO_PARTS: readonly Ref[] = [];
const ids = new Map<string, Map<string, string>>();
let idCount = 0;

/** The very same string in each execution, so that the maps keyed by it compare no characters. */
export function idOf(processor: string | undefined, name: string): string {
  let names = ids.get(processor ?? '');
  let id = names?.get(name);
  if (id !== undefined) return id;
  if (idCount++ === REMEMBERED_IDS) [idCount, names] = [0, void ids.clear()];
  // V8 keeps one copy of each property name, and compares two such by their addresses.
  id = Object.keys({ [processor === undefined ? name : `${processor}.${name}`]: true })[0]!;
  ids.set(processor ?? '', (names ?? new Map<string, string>()).set(name, id));
  return id;
}

/** For an object that is part of another: `inbox.free`. */
export function partOf(origin: Origin, part: string): Origin {
  const name = `${origin.name}.${part}`;
  return { ...origin, id: idOf(origin.processor, name), name };
}

export function partsOf(object: Ref): readonly Ref[] {
  return actorOf(object).definition.spec.parts?.(object.settings) ?? NO_PARTS;
}

/** So that all origins have one hidden class. */
export function withEveryField(origin: Origin): Origin {
  const { scope, id, name, processor, findings, thread, isHidden, kind } = origin;
  return { scope, id, name, processor, findings, thread, isHidden, kind };
}
