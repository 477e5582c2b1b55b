import { defer, type Observable } from 'rxjs';
import { ModelError, show } from '../../base/errors.js';
import { parseTime } from '../../base/time.js';
import { coreOf, type Core } from '../kernel/core.js';
import { KernelHandle } from '../kernel/handle.js';
import { checkCount, type SemaphoreData } from '../kernel/permits.js';
import { argsOf, call, currentThread, NO_ARGS, type Call } from '../runtime/call.js';
import type { RefShowing } from '../runtime/handle.js';
import { checkOptions, oneOf, type ObjectOptions } from '../runtime/options.js';
import type { Ref, Snapshot } from '../runtime/ref.js';
import { sysBios, type Instance, type SemDelegate, type SemProcessTypes } from './delegates.js';
import { checkProcessKey } from './key.js';
import { keyed } from './keyed.js';

/** TI's number for each outcome of a SemProcess's `pend`. No delegate of a model gives `ERROR`. */
export const PendStatus = { ERROR: -1, TIMEOUT: 0, SUCCESS: 1 } as const;
export type PendStatus = keyof typeof PendStatus;

export interface SemProcessOptions extends ObjectOptions {
  /** The number by which every process names it. */
  readonly key: number;
  /** The default is 0. The first instance of a key sets the count and the mode. */
  readonly count?: number;
  /** The default is `'counting'`. */
  readonly mode?: 'counting' | 'binary';
  /** What does the work. Only the default, `'keyed'`, shares a semaphore between processors. */
  readonly delegate?: 'keyed' | 'SYS/BIOS';
}

const OPTIONS = ['key', 'count', 'mode', 'delegate', 'findings'] as const;
const DELEGATES = { keyed, 'SYS/BIOS': sysBios };

/** XDCtools' semaphore between processes. In a model, each processor is a process. */
export class SemProcess extends KernelHandle<SemaphoreData> {
  readonly #instance: Instance<Ref<SemProcessTypes>>;
  readonly #delegate: SemDelegate;

  /** @internal */
  constructor(instance: Instance<Ref<SemProcessTypes>>, delegate: SemDelegate) {
    super(instance.object as RefShowing<SemaphoreData>);
    this.#instance = instance;
    this.#delegate = delegate;
  }

  override get state$(): Observable<Snapshot<SemaphoreData>> {
    return defer(() => this.#instance.target.state$);
  }

  /**
   * Takes a permit, waiting for one if need be. TI counts this timeout in microseconds and not in
   * ticks, so it needs a unit.
   *
   * @example
   * if ((yield* jobs.pend('500us')) === 'TIMEOUT') return;
   */
  pend(timeout?: string | 0): Call<PendStatus> {
    const instance = this.#instance;
    const ticks = this.#ticksOf(timeout);
    return call(instance.object, 'pend', argsOf(timeout), 'changes', (thread) =>
      thread.send(instance.target, { type: 'pend', timeout: ticks }),
    );
  }

  /** Hands a permit to the first waiter, or stores it. As TI's does, it gives true. */
  post(): Call<boolean> {
    const instance = this.#instance;
    return call(instance.object, 'post', NO_ARGS, 'changes', (thread) => {
      thread.send(instance.target, { type: 'post' });
      if (this.#delegate === sysBios)
        thread.send(coreOf(thread).scheduler, { type: 'semaphorePosted' });
      thread.reply(true);
    });
  }

  #ticksOf(timeout: unknown): number {
    const { tick } = currentThread('pend').core.settings;
    if (timeout === undefined || timeout === Infinity) return Infinity;
    if (timeout === 0) return 0;
    if (typeof timeout === 'string') {
      return this.#delegate.ticksOf(parseTime(timeout, 'a timeout'), tick);
    }
    throw new ModelError(
      `The timeout of ${this.id} is ${show(timeout)}, with no unit.`,
      "TI counts a SemProcess's timeout in microseconds, not ticks. Write the unit, as in '500us'; to wait for ever, leave it out.",
    );
  }
}

export function declareSemProcess(
  core: Core,
  name: string,
  options: Partial<SemProcessOptions> = {},
): SemProcess {
  const owner = `SemProcess ${show(name)}`;
  const { key, count = 0, mode = 'counting' } = checkOptions(options, OPTIONS, owner);
  const named = options.delegate ?? 'keyed';
  const delegate = DELEGATES[oneOf(named, ['keyed', 'SYS/BIOS'], `the delegate of ${owner}`)];
  const instance = delegate.createSem(
    { origin: core.originOf(name, 'semaphore', options), core, key: checkProcessKey(key, owner) },
    checkCount(count, owner),
    oneOf(mode, ['counting', 'binary'], `the mode of ${owner}`),
  );
  return new SemProcess(instance, delegate);
}
