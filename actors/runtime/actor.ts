import { Observable, of, Subject } from 'rxjs';
import type { AnyStateMachine, StateValue } from 'xstate';
import type { EventOf } from '../../streams/events.js';
import { definitionOf, type MachineDefinition } from '../../machines/definition.js';
import {
  advance,
  start,
  type EventTrie,
  type Position,
  type Transition,
} from '../../machines/transitions.js';
import type { Bus } from '../../streams/bus.js';
import { cloneOf, snapshotOf } from '../../base/data.js';
import { DIGEST } from '../../base/digest.js';
import type { FindingRules } from '../../streams/finding.js';
import type { ThreadInfo } from '../../streams/kernel-events.js';
import type { Site } from '../../base/site.js';
import type { Store, Stored } from '../../base/store.js';
import type { Definition, Recipient, RouteListener } from './definition.js';
import type { Dispatcher, Receiver } from './dispatcher.js';
import { recorded, recording } from './history.js';
import type { Address, AnyEvent, Ref, Self, Snapshot, Types } from './ref.js';

/** What an object needs around it. */
export interface Environment {
  readonly bus: Bus;
  readonly dispatcher: Dispatcher;
  /** Only a run that may be undone has one. */
  readonly store: Store | undefined;
  /** Collects every transition that is taken. */
  readonly taken: Set<Transition> | undefined;
  /** Told of each object whose state or data changes. */
  readonly onTouch: ((object: Ref) => void) | undefined;
  /** Told of each object whose snapshot is taken, while an invariant or a goal is evaluated. */
  readonly onLook: ((object: Ref) => void) | undefined;
  readonly onRoute: RouteListener | undefined;
  /** Someone has subscribed to the `state$` of one of its objects. */
  hasStateSubscribers: boolean;
  /** The builder has returned. */
  readonly isBuilt?: boolean;
  publishLater(object: { publishState(): void }): void;
  publishLast(object: { publishState(): void }): void;
}

/** Where an object lives, and what the model said of it. */
export interface Origin {
  readonly scope: Environment;
  readonly id: string;
  readonly name: string;
  readonly processor?: string | undefined;
  readonly findings?: FindingRules | undefined;
  readonly thread?: ThreadInfo | undefined;
  /** It is a library's own, and shows on the message stream alone. */
  readonly isHidden?: boolean | undefined;
  /** By default that of its thread, or else of its definition. */
  readonly kind?: string;
}

/** How many items of a list a `state` event carries. */
const LISTED = 32;

/** One object at run time: where its chart stands, its record, and its definition. */
export class Actor<T extends Types = Types> implements Self<T>, Receiver, Recipient, Stored {
  readonly id: string;
  readonly scope: Environment;
  readonly bus: Bus;
  site: Site | undefined = undefined;
  /** Its state changes no more. */
  isClosed = false;
  share: Stored['share'] = undefined;
  /** The builder made it, so its name stands for no other object. */
  readonly isDeclared: boolean;
  declare readonly record: T['record'];
  protected readonly data: T['record'];
  private readonly dispatcher: Dispatcher;
  private position: Position | undefined;
  /** A hash of its settings, and the model's functions among them. Only a run with a store has it. */
  private readonly constants: unknown;
  private exists = false;
  private isTouched = false;
  private states: Subject<unknown> | undefined = undefined;

  constructor(
    readonly definition: Definition<T>,
    readonly origin: Origin,
    readonly settings: T['settings'],
  ) {
    this.id = origin.id;
    this.scope = origin.scope;
    this.bus = origin.scope.bus;
    this.dispatcher = origin.scope.dispatcher;
    this.position = this.firstPosition();
    this.data = definition.spec.initial(settings);
    if (this.scope.store) Object.defineProperty(this, 'record', { get: this.recordedData });
    else this.record = this.data;
    this.isDeclared = !this.scope.isBuilt;
    this.constants =
      this.scope.store && !definition.spec.hasNoConstants
        ? constantsOf(this.scope.store, origin, settings)
        : undefined;
    this.setExists(true);
  }

  accepts?(event: T['event']): void;

  get name(): string {
    return this.origin.name;
  }

  get kind(): string {
    return this.origin.kind ?? this.origin.thread?.kind ?? this.definition.spec.kind;
  }

  get processor(): string | undefined {
    return this.origin.processor;
  }

  get threadInfo(): ThreadInfo | undefined {
    return this.origin.thread;
  }

  get machine(): AnyStateMachine | undefined {
    return this.definition.spec.machine;
  }

  /** Its statechart as events give it, and that definition's `id`. */
  get chart(): MachineDefinition | undefined {
    return this.machine && definitionOf(this.machine);
  }

  get chartName(): string | undefined {
    return this.machine?.id;
  }

  get state(): StateValue {
    return (recording.isOn ? this.recordedPosition() : this.position)?.value ?? {};
  }

  get isDeleted(): boolean {
    return !(recording.isOn ? this.recordedExistence() : this.exists);
  }

  get state$(): Observable<Snapshot<T['view']>> {
    return new Observable((subscriber) => {
      this.scope.store?.dependencies.add('subscribers', `the model subscribes to ${this.id}`);
      if (this.isClosed) return of(this.snapshot()).subscribe(subscriber);
      this.scope.hasStateSubscribers = true;
      const states = (this.states ??= new Subject()) as Subject<Snapshot<T['view']>>;
      const subscription = states.subscribe(subscriber);
      subscriber.next(this.snapshot());
      return subscription;
    });
  }

  hasTag(tag: string): boolean {
    const { tags } = (recording.isOn ? this.recordedPosition() : this.position)!;
    for (let i = 0; i < tags.length; i++) if (tags[i] === tag) return true;
    return false;
  }

  view(limit: number): T['view'] {
    return this.definition.spec.view?.(this, limit) ?? {};
  }

  snapshot(): Snapshot<T['view']> {
    return { state: this.state, ...this.view(Infinity) };
  }

  send<Event>(to: Address<Event>, event: Event): void {
    this.dispatcher.send({ from: this, to: to as Address, event: event as AnyEvent });
  }

  forward<Event>(to: Address<Event>, event: Event, from: Ref | undefined): void {
    this.dispatcher.send({ from, to: to as Address, event: event as AnyEvent });
  }

  /** For the dispatcher alone. */
  receive(event: AnyEvent, from: Ref | undefined): void {
    this.scope.store?.willChange(this);
    this.definition.receive(this, event, from);
  }

  raise(event: AnyEvent, from?: Ref): void {
    this.definition.raise(this, event, from);
  }

  take(event: EventTrie): Transition {
    const transition = advance(this.position!, event);
    if (transition.isEmpty) return transition;
    this.position = transition.target;
    if (this.scope.taken !== undefined || this.bus.subscribers.transition !== undefined)
      this.publishTransition(transition);
    this.changed();
    return transition;
  }

  changed(): void {
    const isWatched = this.states !== undefined || this.bus.subscribers.state !== undefined;
    if (isWatched || this.scope.onTouch !== undefined) this.touch(isWatched);
  }

  private touch(isWatched: boolean): void {
    const { scope } = this;
    if (this.origin.isHidden) return;
    scope.onTouch?.(this);
    if (this.isTouched || !isWatched) return;
    this.isTouched = true;
    scope.publishLater(this);
  }

  publishAgain(): void {
    if (this.states !== undefined || this.bus.subscribers.state !== undefined)
      this.scope.publishLast(this);
  }

  restart(kept?: Partial<T['record']>): void {
    this.position = this.firstPosition();
    Object.assign(this.data, this.definition.spec.initial(this.settings), kept);
    this.changed();
  }

  setExists(exists: boolean): void {
    this.scope.store?.willChange(this);
    this.exists = exists;
    if (exists) this.isClosed = false;
  }

  publishState(): void {
    const { bus, states } = this;
    this.isTouched = false;
    bus.subscribers.state?.next(stateEventOf(this));
    if (states?.observed) states.next(this.snapshot());
    if (!this.exists) this.close();
  }

  /** Completes `state$` for those who subscribed. */
  close(): void {
    this.isClosed = true;
    this.states?.complete();
    this.states = undefined;
  }

  save(): () => void {
    const { position, exists, isClosed, site } = this;
    const restore = snapshotOf(this.data);
    return () => {
      restore();
      this.position = position;
      this.exists = exists;
      this.isClosed = isClosed;
      this.site = site;
    };
  }

  describe(store: Store): unknown {
    if (!this.exists) return undefined;
    return [this.id, this.constants, digestOf(store, this.position), this.stateOf(store)];
  }

  [DIGEST](): unknown {
    return this.id;
  }

  toJSON(): string {
    return this.id;
  }

  protected stateOf(store: Store): unknown {
    const { spec } = this.definition;
    return spec.stateOf ? spec.stateOf(this, store) : this.data;
  }

  private publishTransition(transition: Transition): void {
    const { bus } = this;
    this.scope.taken?.add(transition);
    if (this.origin.isHidden) return;
    bus.subscribers.transition?.next({
      type: 'transition',
      time: bus.now,
      object: this.id,
      event: transition.event,
      state: transition.target.value,
      actions: transition.effects,
    });
  }

  private firstPosition(): Position | undefined {
    const { machine, input } = this.definition.spec;
    return machine && start(machine, input?.(this.settings) as object | undefined).target;
  }

  private recordedData(): T['record'] {
    return recording.isOn ? recorded(() => cloneOf(this.data)) : this.data;
  }

  private recordedExistence(): boolean {
    return recorded(() => this.exists);
  }

  private recordedPosition(): Pick<Position, 'value' | 'tags'> | undefined {
    const { position } = this;
    return recorded(() => position && { value: position.value, tags: position.tags });
  }
}

export function stateEventOf(object: Ref): EventOf<'state'> {
  const { bus, id, state } = object;
  return { type: 'state', time: bus.now, object: id, state, data: object.view(LISTED) };
}

function constantsOf(store: Store, { thread }: Origin, settings: unknown): unknown {
  const functions: object[] = [];
  if (thread?.internal) return functions;
  const { high, low } = store
    .newDigest((_, value) => typeof value === 'function' && functions.push(value))
    .add([thread, settings]);
  return [high, low, ...functions];
}

function digestOf(store: Store, position: Position | undefined): readonly number[] | undefined {
  if (!position || position.digest) return position?.digest;
  const { high, low } = store.newDigest().add(position.key);
  return (position.digest = [high, low]);
}

/** The runtime's own side of a ref. */
export function actorOf<T extends Types>(ref: Ref<T>): Actor<T> {
  return ref as Actor<T>;
}
