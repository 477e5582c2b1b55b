import { Observable, type Observer } from 'rxjs';
import { LONGEST_COPIED } from '../../base/listed-fifo.js';
import type { SystemEvent } from '../../streams/events.js';
import type { Ref, Snapshot } from '../../actors/runtime/ref.js';
import type { LiveScope } from './live-scope.js';

/** Ends a subscription. React calls it, and XState calls its `unsubscribe`. */
interface Unsubscribe {
  (): void;
  unsubscribe(): void;
}

/** A primitive that stands alone, as an application watches it. */
export abstract class Primitive<Data extends object> {
  /** Its name in events and errors. */
  readonly name: string;
  /** Its snapshot now, and then each new one. */
  readonly state$: Observable<Snapshot<Data>>;
  /** Its statechart, and then each transition, wait and hand-over. Times are in nanoseconds. */
  readonly events$: Observable<SystemEvent>;
  readonly #scope: LiveScope;
  readonly #read: () => Snapshot<Data>;
  #snapshot: Snapshot<Data> | undefined = undefined;
  #version = -1;

  /** @internal */
  constructor(scope: LiveScope, object: Ref, read: () => Snapshot<Data>) {
    this.#scope = scope;
    this.#read = read;
    this.name = object.id;
    this.events$ = scope.events$ = scope.eventsOf(object);
    this.state$ = this.#watch(true);
  }

  /** It gives the same object until something changes. It needs no `this`, and nor does `subscribe`. */
  readonly getSnapshot = (): Snapshot<Data> => {
    if (this.#version !== this.#scope.version) {
      const fresh = this.#read();
      this.#version = this.#scope.version;
      if (!isAlike(fresh, this.#snapshot, 2)) this.#snapshot = fresh;
    }
    return this.#snapshot!;
  };

  /** Calls back with each new snapshot, as `useSyncExternalStore` and `useSelector` expect. */
  readonly subscribe = (
    observer?: Partial<Observer<Snapshot<Data>>> | ((snapshot: Snapshot<Data>) => void),
  ): Unsubscribe => {
    const subscription = this.#watch(false).subscribe(observer);
    const unsubscribe = (): void => subscription.unsubscribe();
    return Object.assign(unsubscribe, { unsubscribe });
  };

  #watch(startsNow: boolean): Observable<Snapshot<Data>> {
    return new Observable((subscriber) => {
      let last = this.getSnapshot();
      const subscription = this.#scope.callEnded.subscribe(() => {
        const snapshot = this.getSnapshot();
        if (snapshot !== last) subscriber.next((last = snapshot));
      });
      if (startsNow) subscriber.next(last);
      return subscription;
    });
  }
}

/** Compares `depth` levels deep, which stops short of the inside of a message. */
function isAlike(a: unknown, b: unknown, depth: number): boolean {
  if (Object.is(a, b)) return true;
  if (depth === 0 || typeof a !== 'object' || typeof b !== 'object' || !a || !b) return false;
  if (Array.isArray(a) && Array.isArray(b)) {
    // A long list is the same array until it changes, and reading it would fill it in.
    if (a.length !== b.length || a.length > LONGEST_COPIED) return false;
    return a.every((item, i) => Object.is(item, b[i]));
  }
  if (Object.keys(a).length !== Object.keys(b).length) return false;
  return Object.entries(a).every(([key, value]) =>
    isAlike(value, b[key as keyof object], depth - 1),
  );
}
