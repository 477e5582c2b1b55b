import { Observable, of, Subject } from 'rxjs';
import type { AnyStateMachine, StateValue } from 'xstate';
import type { Bus } from '../../streams/bus.js';
import type { FindingRules } from '../../streams/finding.js';
import type { ThreadInfo } from '../../streams/kernel-events.js';
import type { Site } from '../../streams/site.js';
import type { Core } from '../kernel/core.js';
import type { Scope } from './scope.js';

/** Where an object lives, and what the model said of it. */
export interface Origin {
  readonly scope: Scope;
  /** None for an object that every processor shares. */
  readonly core?: Core | undefined;
  readonly name: string;
  readonly findings?: FindingRules | undefined;
}

/** An object's data, with the state of its machine. */
export type Snapshot<Data> = Readonly<Data> & { readonly state: StateValue };

/** How many items of a list a `state` event carries. */
const LISTED = 32;
const NO_PARTS: readonly Entity[] = [];

const REMEMBERED_IDS = 20_000;
const ids = new Map<string, Map<string, string>>();
let idCount = 0;

/** The very same string in each execution, so that the maps keyed by it compare no characters. */
function idOf(processor: string, name: string): string {
  let names = ids.get(processor);
  let id = names?.get(name);
  if (id !== undefined) return id;
  if (idCount++ === REMEMBERED_IDS) [idCount, names] = [0, void ids.clear()];
  // V8 keeps one copy of each property name, and compares two such by their addresses.
  id = Object.keys({ [processor === '' ? name : `${processor}.${name}`]: true })[0]!;
  ids.set(processor, (names ?? new Map<string, string>()).set(name, id));
  return id;
}

/** Anything in a run that has a name and a state. */
export abstract class Entity<Data extends object = object> {
  readonly id: string;
  readonly name: string;
  readonly scope: Scope;
  readonly bus: Bus;
  readonly core: Core | undefined;
  readonly findings: FindingRules | undefined;
  /** Its declaration, if that was captured. */
  site: Site | undefined = undefined;
  isDeleted = false;
  /** Its state changes no more. */
  isClosed = false;
  private isTouched = false;
  private states: Subject<unknown> | undefined = undefined;

  constructor(
    readonly kind: string,
    { scope, core, name, findings }: Origin,
  ) {
    this.id = idOf(core?.id ?? '', name);
    this.name = name;
    this.scope = scope;
    this.bus = scope.bus;
    this.core = core;
    this.findings = findings;
  }

  get machine(): AnyStateMachine | undefined {
    return undefined;
  }

  get state(): StateValue {
    return {};
  }

  get threadInfo(): ThreadInfo | undefined {
    return undefined;
  }

  /** The objects that it is made of, which come and go with it. */
  get parts(): readonly Entity[] {
    return NO_PARTS;
  }

  /** The present snapshot, and then one after each step that touches the object. */
  get state$(): Observable<Snapshot<Data>> {
    return new Observable((subscriber) => {
      if (this.isClosed) return of(this.snapshot()).subscribe(subscriber);
      const states = (this.states ??= new Subject()) as Subject<Snapshot<Data>>;
      const subscription = states.subscribe(subscriber);
      subscriber.next(this.snapshot());
      return subscription;
    });
  }

  /** Its data as plain values, with no list longer than `limit`. */
  abstract view(limit: number): Data;

  /** The line at which it stands, if it is a thread. */
  locate(): Site | undefined {
    return this.site;
  }

  /** Refuses a name in its options that the builder never declared. */
  checkReferences(): void {}

  /** Its processor boots, or it was created on one that is up. */
  powerOn(): void {}

  /** Its processor halts. Nothing of it may fall due afterwards. */
  powerOff(): void {}

  /** Its processor is about to boot again: go back to how it was declared. */
  clear(): void {}

  snapshot(): Snapshot<Data> {
    return { state: this.state, ...this.view(Infinity) };
  }

  /** Its state or data has changed. Sending to its machine says so already. */
  touch(): void {
    this.scope.onTouch?.(this);
    if (this.isTouched || (this.states === undefined && !this.bus.hears.state)) return;
    this.isTouched = true;
    this.scope.publishLater(this);
  }

  publishState(): void {
    const { bus, states } = this;
    this.isTouched = false;
    bus.hears.state?.next({
      type: 'state',
      time: bus.now,
      object: this.id,
      state: this.state,
      data: this.view(LISTED),
    });
    if (states?.observed) states.next(this.snapshot());
    if (this.isDeleted) this.close();
  }

  /** Completes `state$` for those who subscribed. */
  close(): void {
    this.isClosed = true;
    this.states?.complete();
    this.states = undefined;
  }
}
