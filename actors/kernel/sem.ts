import type { EffectOf } from '../../machines/effects.js';
import { semMachine } from '../../machines/kernel/sem.js';
import { MisuseError, show, UNCHECKED } from '../../streams/errors.js';
import type { WaitPurpose } from '../../streams/kernel-events.js';
import type { Duration } from '../../streams/time.js';
import type { Gauge } from '../../streams/timing/gauge.js';
import { Actor } from '../runtime/actor.js';
import { argsOf, call, NO_ARGS, query, timeoutOf, type Call } from '../runtime/call.js';
import type { Origin } from '../runtime/entity.js';
import { KernelHandle } from '../runtime/handle.js';
import { checkOptions, type ObjectOptions } from '../runtime/options.js';
import { wrongContext } from '../runtime/refusals.js';
import type { Waitable, Waiter } from '../runtime/waiter.js';
import type { Core } from './core.js';
import {
  checkCount,
  Permits,
  purposeOf,
  type PermitEnvelope,
  type SemaphoreData,
} from './permits.js';

export interface SemOptions extends ObjectOptions {
  /** The default is 0. */
  readonly count?: number;
}

type Pend = 'pend' | 'pendBinary';
type Post = 'post' | 'postBinary';

interface Envelope extends PermitEnvelope {
  readonly post?: Post;
}

export class SemActor
  extends Actor<typeof semMachine, SemaphoreData, Envelope>
  implements Waitable
{
  readonly purpose: WaitPurpose;
  gauge: Gauge | undefined = undefined;
  declare readonly core: Core;
  private permits: Permits;
  private deferredPosts = 0;

  constructor(
    origin: Origin,
    readonly initialCount: number,
  ) {
    super('sem', origin, semMachine, { hasCount: initialCount > 0 });
    this.purpose = purposeOf(initialCount);
    this.permits = new Permits(this.bus, this, initialCount);
  }

  get count(): number {
    return this.permits.count + this.deferredPosts;
  }

  view(limit: number): SemaphoreData {
    return { ...this.permits.view(limit), count: this.count };
  }

  override clear(): void {
    super.clear();
    this.permits = new Permits(this.bus, this, this.initialCount);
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
    this.send({ type, tasksAreDisabled, isLast }, { caller, value: 0, post: type });
  }

  reset(count: number): void {
    this.send({ type: 'reset', isZero: count === 0 }, { caller: undefined, value: count });
  }

  withdraw(caller: Waiter): void {
    this.send({ type: 'withdraw', isLast: this.permits.waiters.size === 1 }, { caller, value: 0 });
  }

  delete(): void {
    this.send({ type: 'delete' }, { caller: undefined, value: 0 });
  }

  protected perform(effect: EffectOf<typeof semMachine>, envelope: Envelope): void {
    const caller = envelope.caller!;
    switch (effect) {
      case 'takeAll':
        this.permits.count = 1;
        return this.permits.perform('take', envelope);
      case 'deferPost':
        this.deferredPosts++;
        return this.core.scheduler.defer(() => {
          this.deferredPosts--;
          this.post(envelope.post!, caller);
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
    const actor = this.#actor;
    return call(actor, 'reset', [count], 'changes', (thread) => {
      checkCount(count, actor.id);
      thread.core.requireTaskOrMain(thread, `reset ${actor.id}`, UNCHECKED);
      actor.reset(count);
    });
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
