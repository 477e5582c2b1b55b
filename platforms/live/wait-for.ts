import { ModelError, show, UNCHECKED } from '../../base/errors.js';
import type { Duration } from '../../base/time.js';
import type { Core } from '../../actors/kernel/core.js';
import { checkBody, startBody } from '../../actors/runtime/body.js';
import {
  argsOf,
  currentThread,
  routine,
  scoped,
  step,
  timeoutOf,
  type Call,
} from '../../actors/runtime/call.js';
import { Entity } from '../../actors/legacy/entity.js';
import { checkOptions } from '../../actors/runtime/options.js';
import { mayNotWait, underLock } from '../../actors/runtime/refusals.js';
import type { Thread } from '../../actors/runtime/call.js';
import type { Waitable, Waiter } from '../../actors/runtime/waiter.js';
import { LiveDriver } from './driver.js';

/** A promise, or a function that starts the job. Its signal aborts if the task stops waiting. */
type Job<Value> = PromiseLike<Value> | ((signal: AbortSignal) => PromiseLike<Value>);

export interface WaitForOptions<Value> {
  /** After this long the call gives `undefined`. */
  readonly timeout?: Duration;
  /** What the task does instead in virtual time, under `simulate` and `check`. */
  readonly standIn?: () => Call<Value>;
}

type Outcome = PromiseSettledResult<unknown> | undefined;

interface Wait {
  readonly controller: AbortController;
  readonly letGo: () => void;
}

const NAME = '(promises)';

/** The tasks of one processor that wait for a promise. */
class Promises extends Entity<{ waiters: string[] }> implements Waitable {
  readonly purpose = 'signal';
  private readonly waits = new Map<Waiter, Wait>();

  constructor(
    core: Core,
    private readonly driver: LiveDriver,
  ) {
    super('promises', core.originOf(NAME));
  }

  view(limit: number): { waiters: string[] } {
    return { waiters: [...this.waits.keys()].slice(0, limit).map(({ id }) => id) };
  }

  begin(thread: Thread, job: Job<unknown>, ticks: number): void {
    if (thread.caller === 'lockedTask') throw underLock(UNCHECKED, thread, 'wait for a promise');
    if (thread.caller !== 'task') throw mayNotWait(thread, 'a promise');
    const wait = { controller: new AbortController(), letGo: this.driver.hold() };
    this.waits.set(thread, wait);
    this.touch();
    thread.block(this, ticks);
    const settle = (outcome: Outcome): void =>
      this.driver.inject(() => {
        if (this.waits.get(thread) !== wait) return;
        this.end(thread);
        thread.wake(outcome, undefined);
      });
    new Promise((resolve) =>
      resolve(typeof job === 'function' ? job(wait.controller.signal) : job),
    ).then(
      (value) => settle({ status: 'fulfilled', value }),
      (reason: unknown) => settle({ status: 'rejected', reason }),
    );
  }

  withdraw(waiter: Waiter): void {
    this.end(waiter).controller.abort();
  }

  override powerOff(): void {
    for (const waiter of this.waits.keys()) this.withdraw(waiter);
  }

  override close(): void {
    this.powerOff();
    super.close();
  }

  private end(waiter: Waiter): Wait {
    const wait = this.waits.get(waiter)!;
    this.waits.delete(waiter);
    this.touch();
    wait.letGo();
    return wait;
  }
}

/**
 * Blocks the task until a promise settles, while other threads run. It gives the promise's value,
 * or throws its reason.
 *
 * @example
 * const reply = yield* waitFor((signal) => fetch(url, { signal }), { timeout: '2s' });
 */
export function waitFor<Value>(
  job: Job<Value>,
  options?: WaitForOptions<Value> & { readonly timeout?: undefined },
): Call<Value>;
export function waitFor<Value>(
  job: Job<Value>,
  options: WaitForOptions<Value>,
): Call<Value | undefined>;
export function waitFor<Value>(
  job: Job<Value>,
  options: WaitForOptions<Value> = {},
): Call<Value | undefined> {
  const { core } = currentThread('waitFor');
  const { timeout, standIn } = checkOptions(options, ['timeout', 'standIn'], 'waitFor');
  const ticks = timeoutOf(timeout, 'waitFor');
  if (typeof job !== 'function' && typeof job?.then !== 'function') {
    throw new ModelError(
      `waitFor was given ${show(job)}.`,
      'Give it a promise, or a function that makes one: waitFor((signal) => fetch(url, { signal })).',
    );
  }
  const driver = LiveDriver.of(core.runtime);
  if (!driver) return standInFor(core, standIn);
  if (ticks === 0) {
    throw new ModelError(
      'waitFor has a timeout of 0, but a promise cannot be polled.',
      'Give it at least one tick.',
    );
  }
  return routine(undefined, 'waitFor', argsOf(timeout), 'neutral', function* () {
    const outcome = yield* step<Outcome>('changes', (thread) =>
      promisesOf(core, driver).begin(thread, job, ticks),
    );
    if (outcome?.status === 'rejected') throw outcome.reason;
    return outcome?.value as Value | undefined;
  });
}

function promisesOf(core: Core, driver: LiveDriver): Promises {
  const { runtime, id } = core;
  const known = runtime.find(`${id}.${NAME}`);
  return known instanceof Promises ? known : runtime.add(new Promises(core, driver));
}

function standInFor<Value>(core: Core, standIn: (() => Call<Value>) | undefined): Call<Value> {
  if (standIn === undefined) {
    throw new ModelError(
      'A task waited for a promise in virtual time, of which a promise knows nothing.',
      "Use runLive, or say what happens instead: waitFor(job, { *standIn() { yield* sleep('20ms'); } }).",
    );
  }
  const owner = 'the standIn of waitFor';
  checkBody(standIn, owner);
  return scoped(core.scheduler, 'waitFor', () => startBody(standIn, owner));
}
