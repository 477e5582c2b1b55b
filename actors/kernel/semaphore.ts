import { MisuseError, show, UNCHECKED } from '../../base/errors.js';
import type { Duration } from '../../base/time.js';
import { semaphoreMachine, type SemaphoreMode } from '../../machines/kernel/semaphore.js';
import type { Origin } from '../runtime/actor.js';
import {
  call,
  issue,
  NO_ARGS,
  query,
  requestStep,
  Step,
  timeoutOf,
  type Call,
} from '../runtime/call.js';
import { defineObject, type Spec } from '../runtime/definition.js';
import { checkOptions, oneOf, type ObjectOptions } from '../runtime/options.js';
import type { Ref } from '../runtime/ref.js';
import type { Runtime } from '../runtime/runtime.js';
import { coreOf, type Core } from './core.js';
import { bindEvent, type Event } from './event.js';
import { KernelHandle } from './handle.js';
import {
  checkCount,
  MAX_COUNT,
  permitGauge,
  permits,
  resetCount,
  type PermitTypes,
  type SemaphoreData,
} from './permits.js';
import { MODES } from './semaphore-modes.js';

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

export interface SemaphoreTypes extends PermitTypes {
  readonly settings: PermitTypes['settings'] & {
    readonly mode: SemaphoreMode;
  };
}

export type SemaphoreRef = Ref<SemaphoreTypes>;

const OPTIONS = ['count', 'mode', 'event', 'eventId', 'findings'] as const;

export const semaphoreSpec: Spec<SemaphoreTypes, typeof semaphoreMachine> = {
  ...permits,
  kind: 'semaphore',
  machine: semaphoreMachine,
  input: ({ mode, count }) => ({ mode, hasCount: count > 0 }),
  view: ({ record }, limit) => ({ count: record.count, waiters: record.waiters.ids(limit) }),
  facts: {
    ...permits.facts,
    post: ({ record }) => ({
      isLast: record.waiters.size === 1,
      isFull: record.count >= MAX_COUNT,
    }),
  },
  effects: {
    ...permits.effects,
    A_overflow({ id }) {
      throw new MisuseError(
        'A_overflow',
        `The count of ${id} is at its limit of ${MAX_COUNT}.`,
        'It is posted faster than it is pended. Drain it, or make it binary.',
      );
    },
  },
};

export const semaphore = /* @__PURE__ */ defineObject(semaphoreSpec);

export class Semaphore extends KernelHandle<SemaphoreData> {
  /** @internal */
  declare readonly refType: SemaphoreRef;
  #pendForEver: Step<boolean> | undefined;
  #post: Step | undefined;

  /**
   * Takes a permit, waiting for one if need be. It gives false if none came in time.
   *
   * @example
   * if (!(yield* ready.pend('5ms'))) return;
   */
  pend(timeout?: Duration): Call<boolean> {
    const ref = this.ref;
    if (timeout === undefined)
      return issue((this.#pendForEver ??= pendStep(ref, NO_ARGS, Infinity)));
    return issue(pendStep(ref, [timeout], timeoutOf(timeout, 'pend')));
  }

  /** Hands a permit to the first waiter, or stores it. */
  post(): Call {
    return issue((this.#post ??= postStep(this.ref)));
  }

  getCount(): Call<number> {
    return query(this.ref, 'getCount', () => this.ref.record.count);
  }

  /** Overwrites the count. No task may be waiting. */
  reset(count: number): Call {
    return resetCount(this.ref, count);
  }

  /** From now on its posts go to these bits of `event` too, or with null, to no Event. */
  registerEvent(event: Event | null, eventId?: number): Call {
    const ref = this.ref;
    return call(ref, 'registerEvent', [event, eventId], 'changes', (thread) => {
      const binding = bindEvent(coreOf(thread), event ?? undefined, eventId, ref.id);
      thread.send(ref, { type: 'registerEvent', binding });
    });
  }
}

function pendStep(ref: SemaphoreRef, args: readonly unknown[], timeout: number): Step<boolean> {
  return requestStep(ref, 'pend', args, { type: 'pend', timeout });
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
  const gauge = permitGauge(runtime, origin, 'semaphore', settings.count, isBinary);
  return { ...settings, gauge };
}
