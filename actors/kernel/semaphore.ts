import { semaphoreMachine, type SemaphoreMode } from '../../machines/kernel/semaphore.js';
import { MisuseError, show, UNCHECKED } from '../../base/errors.js';
import type { Duration } from '../../base/time.js';
import type { Origin } from '../runtime/actor.js';
import { issue, NO_ARGS, query, Step, timeoutOf, type Call } from '../runtime/call.js';
import { defineObject, type Spec } from '../runtime/definition.js';
import { checkOptions, oneOf, type ObjectOptions } from '../runtime/options.js';
import type { Ref, Self } from '../runtime/ref.js';
import type { Runtime } from '../runtime/runtime.js';
import type { Waiter } from '../runtime/waiter.js';
import { coreOf, type Core } from './core.js';
import { bindEvent, type Event, type EventBinding } from './event.js';
import { KernelHandle } from './handle.js';
import { checkCount, MAX_COUNT, newPermits, permitEffects, permitFacts } from './permits.js';
import { permitGauge, resetCount, type Pend, type PermitTypes } from './permits.js';
import type { SemaphoreData } from './permits.js';

export interface SemaphoreOptions extends ObjectOptions {
  /** The default is 0. As on the chip, a binary semaphore really starts at a count above 1. */
  readonly count?: number;
  /** The default is `'counting'`. The plain modes wake waiters in the order of arrival. */
  readonly mode?: SemaphoreMode;
  /** An Event whose `eventId` bits show that the count is above 0. */
  readonly event?: Event;
  /** The default is 1. */
  readonly eventId?: number;
}

export interface SemaphoreTypes extends Omit<PermitTypes, 'event'> {
  readonly settings: PermitTypes['settings'] & {
    readonly mode: SemaphoreMode;
    /** The highest count. The default is TI's. */
    readonly max?: number;
    readonly binding?: EventBinding | undefined;
  };
  readonly event: PermitTypes['event'] | { readonly type: 'mirrorCount' };
}

export type SemaphoreRef = Ref<SemaphoreTypes>;

const OPTIONS = ['count', 'mode', 'event', 'eventId', 'findings'] as const;
export const MODES = ['counting', 'binary', 'countingPriority', 'binaryPriority'] as const;

export const semaphoreSpec: Spec<SemaphoreTypes, typeof semaphoreMachine> = {
  kind: 'semaphore',
  machine: semaphoreMachine,
  input: ({ mode, count }) => ({ mode, hasCount: count > 0 }),
  initial: newPermits,
  view: ({ record }, limit) => ({ count: record.count, waiters: record.waiters.ids(limit) }),
  facts: {
    ...permitFacts,
    post: ({ record, settings: { max = MAX_COUNT } }) => ({
      isLast: record.waiters.size === 1,
      isFull: record.count >= max,
    }),
  },
  effects: {
    ...permitEffects,
    take: (self, event, caller: Waiter) => (
      permitEffects.take(self, event, caller),
      mirrorCount(self)
    ),
    overwrite: (self, event: never) => (permitEffects.overwrite(self, event), mirrorCount(self)),
    increment: (self, event, caller) => (
      permitEffects.increment(self, event, caller),
      postEvent(self, caller)
    ),
    absorb: (self, event, caller) => (
      permitEffects.absorb(self, event, caller),
      postEvent(self, caller)
    ),
    enqueue(self, event: Pend, caller: Waiter) {
      permitEffects.enqueue(self, event, caller);
      mirrorCountLater(self, caller);
    },
    enqueueByPriority(self, event: Pend, caller: Waiter) {
      permitEffects.enqueueByPriority(self, event, caller);
      mirrorCountLater(self, caller);
    },
    A_overflow({ id, settings: { max = MAX_COUNT } }) {
      throw new MisuseError(
        'A_overflow',
        `The count of ${id} is at its limit of ${max}.`,
        'It is posted faster than it is pended. Drain it, or make it binary.',
      );
    },
  },
  on: {
    mirrorCount,
    reprioritised: ({ record }) => record.waiters.reprioritised(),
    powerOn: (self) => self.settings.count > 0 && postEvent(self, undefined),
  },
};

export const semaphore = /* @__PURE__ */ defineObject(semaphoreSpec);

function postEvent(self: Self<SemaphoreTypes>, by: Ref | undefined): void {
  const { binding } = self.settings;
  if (binding) self.forward(binding.event, { type: 'post', bits: binding.bits }, by);
}

function mirrorCount(self: Self<SemaphoreTypes>): void {
  const { binding } = self.settings;
  if (!binding) return;
  self.send(binding.event, { type: 'mirror', bits: binding.bits, isSet: self.record.count > 0 });
}

/** A task that has waited brings the Event up to date when it runs again. */
function mirrorCountLater(self: Self<SemaphoreTypes>, caller: Waiter): void {
  if (self.settings.binding)
    self.send(caller, { type: 'continue', event: { type: 'mirrorCount' } });
}

export class Semaphore extends KernelHandle<SemaphoreData> {
  readonly #semaphore: SemaphoreRef;
  #pendForEver: Step<boolean> | undefined;
  #post: Step | undefined;

  /** @internal */
  constructor(ref: SemaphoreRef) {
    super(ref);
    this.#semaphore = ref;
  }

  /**
   * Takes a permit, waiting for one if need be. It gives false if none came in time.
   *
   * @example
   * if (!(yield* ready.pend('5ms'))) return;
   */
  pend(timeout?: Duration): Call<boolean> {
    const ref = this.#semaphore;
    if (timeout === undefined)
      return issue((this.#pendForEver ??= pendStep(ref, NO_ARGS, Infinity)));
    return issue(pendStep(ref, [timeout], timeoutOf(timeout, 'pend')));
  }

  /** Hands a permit to the first waiter, or stores it. */
  post(): Call {
    return issue((this.#post ??= postStep(this.#semaphore)));
  }

  getCount(): Call<number> {
    return query(this.#semaphore, 'getCount', () => this.#semaphore.record.count);
  }

  /** Overwrites the count. No task may be waiting. */
  reset(count: number): Call {
    return resetCount(this.#semaphore, count);
  }
}

function pendStep(ref: SemaphoreRef, args: readonly unknown[], timeout: number): Step<boolean> {
  const event: Pend = { type: 'pend', timeout };
  return new Step(ref, 'pend', args, 'changes', (thread) => thread.send(ref, event));
}

function postStep(ref: SemaphoreRef): Step {
  return new Step(ref, 'post', NO_ARGS, 'changes', (thread) => {
    thread.send(ref, { type: 'post' });
    thread.send(coreOf(thread).scheduler, { type: 'semaphorePosted' });
  });
}

export function declareSemaphore(core: Core, name: string, options: SemaphoreOptions): Semaphore {
  const owner = `semaphore ${show(name)}`;
  const origin = core.originOf(name, 'semaphore', checkOptions(options, OPTIONS, owner));
  if (core.settings.kernel === 'DSP/BIOS') {
    throw new MisuseError(
      UNCHECKED,
      `${core.id} runs DSP/BIOS, which has SEM in place of Semaphore.`,
      `Use ${core.id}.sem(${show(name)}), whose calls choose between binary and counting.`,
    );
  }
  const settings = {
    count: checkCount(options.count ?? 0, owner),
    mode: oneOf(options.mode ?? 'counting', MODES, `the mode of ${owner}`),
    binding: bindEvent(core, options.event, options.eventId, owner),
  };
  const { runtime } = core;
  return new Semaphore(runtime.create(semaphore, origin, measured(runtime, origin, settings)));
}

/** The settings of a semaphore whose use is among the run's figures. */
export function measured(
  runtime: Runtime,
  origin: Origin,
  settings: SemaphoreTypes['settings'],
): SemaphoreTypes['settings'] {
  const isBinary = settings.mode.startsWith('binary');
  return {
    ...settings,
    gauge: permitGauge(runtime, origin, 'semaphore', settings.count, isBinary),
  };
}
