import {
  semaphoreMachine,
  type SemaphoreMode,
  type SemaphoreEvent,
} from '../../machines/kernel/semaphore.js';
import { signalsOf } from '../../machines/signals.js';
import { MisuseError, show, UNCHECKED } from '../../streams/errors.js';
import type { Duration } from '../../streams/time.js';
import { issue, NO_ARGS, query, Step, timeoutOf, type Call } from '../runtime/call.js';
import type { Origin } from '../runtime/entity.js';
import { KernelHandle } from '../runtime/handle.js';
import { checkOptions, oneOf, type ObjectOptions } from '../runtime/options.js';
import type { Waiter } from '../runtime/waiter.js';
import type { Core } from './core.js';
import { bindEvent, type Event, type EventBinding } from './event.js';
import { PermitActor, resetCount } from './permit-actor.js';
import {
  checkCount,
  MAX_COUNT,
  type PermitEffect,
  type PermitEnvelope,
  type SemaphoreData,
} from './permits.js';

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

const OPTIONS = ['count', 'mode', 'event', 'eventId', 'findings'] as const;
export const MODES = ['counting', 'binary', 'countingPriority', 'binaryPriority'] as const;

const signal = /* @__PURE__ */ signalsOf<SemaphoreEvent>();
const PEND = /* @__PURE__ */ signal('pend', 'caller', 'canWait', 'isLast');
const POST = /* @__PURE__ */ signal('post', 'isLast', 'isFull');

export class SemaphoreActor extends PermitActor<typeof semaphoreMachine> {
  isUnowned = false;

  constructor(
    origin: Origin,
    initialCount: number,
    readonly mode: SemaphoreMode = 'counting',
    private readonly binding?: EventBinding | undefined,
  ) {
    super(
      'semaphore',
      origin,
      semaphoreMachine,
      { mode, hasCount: initialCount > 0 },
      initialCount,
    );
  }

  override powerOn(): void {
    if (this.initialCount > 0) this.binding?.post(undefined);
  }

  /** Replies true with a permit, and false without. */
  pend(caller: Waiter, timeout: number): void {
    const isLast = this.permits.count === 1;
    this.sendSignal(PEND(caller.caller, timeout > 0, isLast), { caller, value: timeout });
  }

  post(caller: Waiter | undefined): void {
    const { waiters, count } = this.permits;
    this.sendSignal(POST(waiters.size === 1, count === MAX_COUNT), { caller, value: 0 });
  }

  protected perform(effect: PermitEffect, envelope: PermitEnvelope): void {
    this.permits.perform(effect, envelope);
    if (this.binding) this.updateEvent(effect, envelope, this.binding);
  }

  private updateEvent(
    effect: PermitEffect,
    { caller }: PermitEnvelope,
    binding: EventBinding,
  ): void {
    const mirrorCount = (): void => binding.mirror(this.permits.count > 0);
    switch (effect) {
      case 'increment':
      case 'absorb':
        return binding.post(caller);
      case 'take':
      case 'overwrite':
        return mirrorCount();
      case 'enqueue':
      case 'enqueueByPriority':
        return caller!.onResume(mirrorCount);
      default:
    }
  }
}

export class Semaphore extends KernelHandle<SemaphoreData> {
  readonly #actor: SemaphoreActor;
  #pendForEver: Step<boolean> | undefined;
  #post: Step | undefined;

  /** @internal */
  constructor(actor: SemaphoreActor) {
    super(actor);
    this.#actor = actor;
  }

  /**
   * Takes a permit, waiting for one if need be. It gives false if none came in time.
   *
   * @example
   * if (!(yield* ready.pend('5ms'))) return;
   */
  pend(timeout?: Duration): Call<boolean> {
    const actor = this.#actor;
    if (timeout === undefined)
      return issue((this.#pendForEver ??= pendStep(actor, NO_ARGS, Infinity)));
    return issue(pendStep(actor, [timeout], timeoutOf(timeout, 'pend')));
  }

  /** Hands a permit to the first waiter, or stores it. */
  post(): Call {
    return issue((this.#post ??= postStep(this.#actor)));
  }

  getCount(): Call<number> {
    return query(this.#actor, 'getCount', () => this.#actor.permits.count);
  }

  /** Overwrites the count. No task may be waiting. */
  reset(count: number): Call {
    return resetCount(this.#actor, count);
  }
}

function pendStep(actor: SemaphoreActor, args: readonly unknown[], ticks: number): Step<boolean> {
  return new Step(actor, 'pend', args, 'changes', (thread) => actor.pend(thread, ticks));
}

function postStep(actor: SemaphoreActor): Step {
  return new Step(actor, 'post', NO_ARGS, 'changes', (thread) => {
    actor.post(thread);
    thread.core.scheduler.semaphorePosted();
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
  const actor = new SemaphoreActor(
    origin,
    checkCount(options.count ?? 0, owner),
    oneOf(options.mode ?? 'counting', MODES, `the mode of ${owner}`),
    bindEvent(core, options.event, options.eventId, owner),
  );
  return new Semaphore(core.runtime.add(actor));
}
