import { ModelError, show, UNCHECKED } from '../../base/errors.js';
import type { Duration } from '../../base/time.js';
import { coreOf, type Core } from '../../actors/kernel/core.js';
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
import { definePlainObject } from '../../actors/runtime/definition.js';
import { checkOptions } from '../../actors/runtime/options.js';
import type { Ref, Self } from '../../actors/runtime/ref.js';
import { mayNotWait, underLock } from '../../actors/runtime/refusals.js';
import type { Waiter, WaitEvent } from '../../actors/runtime/waiter.js';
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
  /** Lets the run end. */
  readonly release: () => void;
}

interface PromisesTypes {
  readonly settings: { readonly driver: LiveDriver };
  readonly record: { readonly waits: Map<Waiter, Wait> };
  readonly view: { waiters: string[] };
  readonly event:
    | WaitEvent
    | { readonly type: 'wait'; readonly job: Job<unknown>; readonly timeout: number }
    | { readonly type: 'settled'; readonly waiter: Waiter; readonly value: Outcome };
}

const NAME = '(promises)';

/** The tasks of one processor that wait for a promise. */
const promises = /* @__PURE__ */ definePlainObject<PromisesTypes>({
  kind: 'promises',
  initial: () => ({ waits: new Map() }),
  view: ({ record }, limit) => ({
    waiters: [...record.waits.keys()].slice(0, limit).map(({ id }) => id),
  }),
  on: {
    wait(self, { job, timeout }, waiter: Waiter) {
      if (waiter.caller === 'lockedTask') throw underLock(UNCHECKED, waiter, 'wait for a promise');
      if (waiter.caller !== 'task') throw mayNotWait(waiter, 'a promise');
      const { driver } = self.settings;
      const controller = new AbortController();
      const { signal } = controller;
      self.record.waits.set(waiter, { controller, release: driver.keepOpen() });
      self.changed();
      self.send(waiter, { type: 'block', purpose: 'signal', timeout, value: undefined });
      const settle = (value: Outcome): void =>
        driver.inject(() => {
          if (!signal.aborted) self.forward(self, { type: 'settled', waiter, value }, undefined);
        });
      new Promise((resolve) => resolve(typeof job === 'function' ? job(signal) : job)).then(
        (value) => settle({ status: 'fulfilled', value }),
        (reason: unknown) => settle({ status: 'rejected', reason }),
      );
    },
    settled(self, { waiter, value }) {
      endWait(self, waiter);
      self.send(waiter, { type: 'wake', value, by: undefined });
    },
    withdraw: (self, _, waiter: Waiter) => endWait(self, waiter).abort(),
    powerOff: abortAll,
    runEnded: abortAll,
  },
});

function endWait(self: Self<PromisesTypes>, waiter: Waiter): AbortController {
  const { controller, release } = self.record.waits.get(waiter)!;
  self.record.waits.delete(waiter);
  self.changed();
  release();
  return controller;
}

function abortAll(self: Self<PromisesTypes>): void {
  for (const waiter of self.record.waits.keys()) endWait(self, waiter).abort();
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
  const core = coreOf(currentThread('waitFor'));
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
      thread.send(promisesOf(core, driver), { type: 'wait', job, timeout: ticks }),
    );
    if (outcome?.status === 'rejected') throw outcome.reason;
    return outcome?.value as Value | undefined;
  });
}

function promisesOf(core: Core, driver: LiveDriver): Ref<PromisesTypes> {
  const origin = core.originOf(NAME);
  const known = core.runtime.find(origin.id) as Ref<PromisesTypes> | undefined;
  return known ?? core.runtime.create(promises, origin, { driver });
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
