import type { EffectOf } from '../../machines/effects.js';
import { semMachine } from '../../machines/kernel/sem.js';
import { MisuseError, show, UNCHECKED } from '../../streams/errors.js';
import type { Duration } from '../../streams/time.js';
import { argsOf, call, NO_ARGS, query, timeoutOf, type Call } from '../runtime/call.js';
import type { Origin } from '../runtime/entity.js';
import { KernelHandle } from '../runtime/handle.js';
import { checkOptions, type ObjectOptions } from '../runtime/options.js';
import { wrongContext } from '../runtime/refusals.js';
import type { Waiter } from '../runtime/waiter.js';
import type { Core } from './core.js';
import { PermitActor, resetCount } from './permit-actor.js';
import { checkCount, type PermitEnvelope, type SemaphoreData } from './permits.js';

export interface SemOptions extends ObjectOptions {
  /** The default is 0. */
  readonly count?: number;
}

type Pend = 'pend' | 'pendBinary';
type Post = (typeof POSTS)[number];

/** The envelope of a post says which of these it is, in case it has to be made again later. */
const POSTS = ['post', 'postBinary'] as const;

export class SemActor extends PermitActor<typeof semMachine> {
  declare readonly core: Core;
  private deferredPosts = 0;

  constructor(origin: Origin, initialCount: number) {
    super('sem', origin, semMachine, { hasCount: initialCount > 0 }, initialCount);
  }

  get count(): number {
    return this.permits.count + this.deferredPosts;
  }

  override view(limit: number): SemaphoreData {
    return { ...super.view(limit), count: this.count };
  }

  override clear(): void {
    super.clear();
    this.deferredPosts = 0;
  }

  pend(type: Pend, caller: Waiter, timeout: number): void {
    const isLast = this.permits.count === 1;
    this.send(
      { type, caller: caller.caller, canWait: timeout > 0, isLast },
      { caller, value: timeout },
    );
  }

  post(type: Post, caller: Waiter): void {
    const tasksAreDisabled = this.core.scheduler.hasTag('task');
    const isLast = this.permits.waiters.size === 1;
    this.send({ type, tasksAreDisabled, isLast }, { caller, value: POSTS.indexOf(type) });
  }

  protected perform(effect: EffectOf<typeof semMachine>, envelope: PermitEnvelope): void {
    const caller = envelope.caller!;
    switch (effect) {
      case 'takeAll':
        this.permits.count = 1;
        return this.permits.perform('take', envelope);
      case 'deferPost':
        this.deferredPosts++;
        return this.core.scheduler.defer(() => {
          this.deferredPosts--;
          this.post(POSTS[envelope.value]!, caller);
        });
      case 'refuseInMain':
        throw wrongContext(
          UNCHECKED,
          caller,
          `pend on ${this.id}`,
          'Under DSP/BIOS, pend in a task.',
        );
      case 'reportMixedCalls':
        return this.bus.report({
          kind: 'mixed-semaphore-calls',
          threads: [caller.id],
          objects: [this.id],
          message: `${this.id} gets both binary and counting calls, so its count means nothing.`,
          cure: 'Use pend with post, or pendBinary with postBinary, but one pair for each SEM.',
        });
      default:
        return this.permits.perform(effect, envelope);
    }
  }
}

/** DSP/BIOS 5's semaphore. Use either the counting pair of calls on it, or the binary pair. */
export class Sem extends KernelHandle<SemaphoreData> {
  readonly #actor: SemActor;

  /** @internal */
  constructor(actor: SemActor) {
    super(actor);
    this.#actor = actor;
  }

  /** Takes 1 from the count, waiting if it is 0. It gives false if no post came in time. */
  pend(timeout?: Duration): Call<boolean> {
    return this.#pend('pend', timeout);
  }

  /** Like `pend`, but it leaves the count at 0. */
  pendBinary(timeout?: Duration): Call<boolean> {
    return this.#pend('pendBinary', timeout);
  }

  /** While tasks are disabled, the whole post waits until they are enabled. */
  post(): Call {
    return this.#post('post');
  }

  postBinary(): Call {
    return this.#post('postBinary');
  }

  /** The count, with the posts that are not yet processed. */
  count(): Call<number> {
    return query(this.#actor, 'count', () => this.#actor.count);
  }

  /** Overwrites the count. No task may be waiting. */
  reset(count: number): Call {
    return resetCount(this.#actor, count);
  }

  #pend(name: Pend, timeout: Duration | undefined): Call<boolean> {
    const actor = this.#actor;
    const ticks = timeoutOf(timeout, name);
    return call(actor, name, argsOf(timeout), 'changes', (thread) =>
      actor.pend(name, thread, ticks),
    );
  }

  #post(name: Post): Call {
    return call(this.#actor, name, NO_ARGS, 'changes', (thread) => this.#actor.post(name, thread));
  }
}

export function declareSem(core: Core, name: string, options: SemOptions): Sem {
  const owner = `SEM ${show(name)}`;
  const origin = core.originOf(name, 'SEM', checkOptions(options, ['count', 'findings'], owner));
  if (core.settings.kernel !== 'DSP/BIOS') {
    throw new MisuseError(
      UNCHECKED,
      `SEM belongs to DSP/BIOS 5, which ${core.id} does not run.`,
      `Use ${core.id}.semaphore(${show(name)}), or declare the processor with { kernel: 'DSP/BIOS' }.`,
    );
  }
  return new Sem(core.runtime.add(new SemActor(origin, checkCount(options.count ?? 0, owner))));
}
