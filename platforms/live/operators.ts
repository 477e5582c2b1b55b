import { defer, finalize, mergeMap, Observable, tap } from 'rxjs';
import type {
  MonoTypeOperatorFunction,
  ObservableInput,
  ObservedValueOf,
  OperatorFunction,
} from 'rxjs';
import type { GateOptions } from './gate.js';
import type { AcquireOptions } from './semaphore.js';
import { ModelError, show } from '../../base/errors.js';
import { checkOptions } from '../../actors/runtime/options.js';
import { timedOut } from './refusals.js';
import type { WaitOptions } from './wait-options.js';

/** The options of a wait that ends by unsubscribing, not by a signal. */
export type HoldOptions = Omit<WaitOptions, 'signal'> &
  Pick<AcquireOptions, 'weight'> &
  Pick<GateOptions, 'mode'>;

const HOLD_OPTIONS = ['timeout', 'priority', 'name', 'owner', 'weight', 'mode'];

/** A semaphore or a gate, of this process or between processes. `Held` is its permit or token. */
export type Holdable<Held extends Disposable> = { readonly name: string } & (
  | { acquire(options: WaitOptions | undefined): Promise<Held | undefined> }
  | { enter(options: WaitOptions | undefined): Promise<Held | undefined> }
);

/** Subscribes to `work` once `lock` is held, and releases it when that subscription ends. */
export function holding<Held extends Disposable, Work extends ObservableInput<unknown>>(
  lock: Holdable<Held>,
  options: HoldOptions | undefined = {},
  work: (held: Held, signal: AbortSignal) => Work,
): Observable<ObservedValueOf<Work>> {
  return new Observable((subscriber) => {
    checkOptions(options, HOLD_OPTIONS as never, `a wait on ${lock.name}`);
    const controller = new AbortController();
    const { signal } = controller;
    const waitOptions = { ...options, signal };
    let isDone = false;
    subscriber.add(() => isDone || controller.abort());
    const taken = 'enter' in lock ? lock.enter(waitOptions) : lock.acquire(waitOptions);
    taken.then(
      (held) => {
        if (!held) return subscriber.error(timedOut(lock.name));
        if (subscriber.closed) return held[Symbol.dispose]();
        const complete = (): void => void (isDone = true);
        defer(() => work(held, signal))
          .pipe(
            tap({ complete }),
            finalize(() => held[Symbol.dispose]()),
          )
          .subscribe(subscriber);
      },
      (error: unknown) => subscriber.error(error),
    );
  });
}

/**
 * Subscribes to the source only while it holds a permit or a gate. Unsubscribing releases that, or
 * leaves the queue. A timeout is a `TimeoutError`.
 *
 * @example
 * upload$.pipe(whileHolding(uploads));
 */
export function whileHolding<Value>(
  lock: Holdable<Disposable>,
  options?: HoldOptions,
): MonoTypeOperatorFunction<Value> {
  checkHoldable(lock, 'whileHolding');
  return (source) => holding(lock, options, () => source);
}

/**
 * A `mergeMap` whose inner work each holds a permit or a gate, so that one limit spans any number
 * of streams. The signal aborts if the work is unsubscribed from before it completes.
 *
 * @example
 * files$.pipe(holdMap(uploads, (file, { signal }) => fetch(url, { body: file, signal })));
 */
export function holdMap<Value, Held extends Disposable, Work extends ObservableInput<unknown>>(
  lock: Holdable<Held>,
  project: (value: Value, scope: { readonly held: Held; readonly signal: AbortSignal }) => Work,
  options?: HoldOptions | ((value: Value) => HoldOptions),
): OperatorFunction<Value, ObservedValueOf<Work>> {
  checkHoldable(lock, 'holdMap');
  return mergeMap((value) =>
    holding(lock, typeof options === 'function' ? options(value) : options, (held, signal) =>
      project(value, { held, signal }),
    ),
  );
}

export function checkHoldable(lock: unknown, user: string): void {
  if ('enter' in Object(lock) || 'acquire' in Object(lock)) return;
  throw new ModelError(
    `${user} was given ${show(lock)}, which cannot be held.`,
    'Its first argument is what createSemaphore or createGate gives.',
  );
}
