import type { SemaphoreMode } from '../../machines/kernel/semaphore.js';
import { MisuseError, ModelError } from '../../base/errors.js';
import type { Site } from '../../base/site.js';
import { checkCount, MAX_COUNT, type SemaphoreData } from '../../actors/kernel/permits.js';
import { MODES, semaphore, type SemaphoreRef } from '../../actors/kernel/semaphore.js';
import { checkOptions, oneOf, wholeNumber } from '../../actors/runtime/options.js';
import type { Waiter } from '../../actors/runtime/waiter.js';
import { LiveScope, type PrimitiveOptions } from './live-scope.js';
import { Primitive } from './primitive.js';
import { PromiseWaiter } from './promise-waiter.js';
import { at, endedTwice, noBody, postedPast, timedOut } from './refusals.js';
import type { WaitOptions } from './wait-options.js';

export interface LiveSemaphoreOptions extends PrimitiveOptions {
  /** The default is 0. */
  readonly count?: number;
  /** A post that would take the count past this is an error. The default and the most is 65,535. */
  readonly max?: number;
  /** The default is `'countingPriority'`. The plain modes ignore priorities. */
  readonly mode?: SemaphoreMode;
}

/** One permit of a semaphore. `using` releases it at the end of the block. */
export interface Permit extends Disposable {
  release(): void;
}

const OPTIONS = ['count', 'max', 'mode', 'name', 'debug'] as const;
const POST = { type: 'post' } as const;

/** A call of `acquire`. */
class PermitWaiter extends PromiseWaiter<Permit | undefined> {
  semaphore!: LiveSemaphore;

  protected override answer(isGranted: unknown): void {
    this.resolve(isGranted ? new HeldPermit(this) : undefined);
  }
}

class HeldPermit implements Permit {
  private isReleased = false;
  private releasedAt: Site | undefined = undefined;

  constructor(private readonly holder: PermitWaiter) {}

  release(): void {
    const { scope, semaphore, ref } = this.holder;
    const here = scope.locate();
    if (this.isReleased) throw endedTwice(scope, 'release', here, this.releasedAt);
    this.isReleased = true;
    this.releasedAt = here;
    semaphore.postFrom(ref);
  }

  [Symbol.dispose](): void {
    if (!this.isReleased) this.release();
  }
}

/** A semaphore for plain `async` code. A post goes straight to the first waiter. */
export class LiveSemaphore extends Primitive<SemaphoreData> {
  readonly #scope: LiveScope;
  readonly #semaphore: SemaphoreRef;
  /** Where the count was last raised, or set at creation. */
  #raisedAt: Site | undefined;

  /** @internal */
  constructor(scope: LiveScope, ref: SemaphoreRef) {
    super(scope, ref, () => ref.snapshot());
    this.#scope = scope;
    this.#semaphore = ref;
    this.#raisedAt = ref.site;
  }

  /**
   * Takes a permit. It gives false on a timeout, and rejects if the signal aborts.
   *
   * @example
   * if (await ready.pend({ timeout: '50ms', signal })) read();
   */
  pend(options?: WaitOptions): Promise<boolean> {
    return new Promise((resolve, reject) => {
      const waiter = new PromiseWaiter(this.#scope, resolve, reject, options);
      waiter.call(this.#semaphore, { type: 'pend', timeout: waiter.timeout });
    });
  }

  /** Hands a permit to the first waiter, or stores it. */
  post(): void {
    this.postFrom(undefined);
  }

  getCount(): number {
    return this.#semaphore.record.count;
  }

  /**
   * Takes a permit that can be released only once. It gives `undefined` on a timeout.
   *
   * @example
   * using permit = await uploads.acquire();
   */
  acquire(options?: WaitOptions & { readonly timeout?: undefined }): Promise<Permit>;
  acquire(options: WaitOptions | undefined): Promise<Permit | undefined>;
  acquire(options?: WaitOptions): Promise<Permit | undefined> {
    return new Promise((resolve, reject) => {
      const waiter = new PermitWaiter(this.#scope, resolve, reject, options);
      waiter.semaphore = this;
      waiter.call(this.#semaphore, { type: 'pend', timeout: waiter.timeout });
    });
  }

  /** Runs `body` with a permit, and releases it however that ends. A timeout is a `TimeoutError`. */
  async hold<Result>(
    body: () => Result | PromiseLike<Result>,
    options?: WaitOptions,
  ): Promise<Result> {
    if (typeof body !== 'function') throw noBody(this.name);
    const permit = await this.acquire(options);
    if (!permit) throw timedOut(this.name);
    try {
      return await body();
    } finally {
      permit.release();
    }
  }

  /** @internal */
  postFrom(holder: Waiter | undefined): void {
    const scope = this.#scope;
    const ref = this.#semaphore;
    const { count } = ref.record;
    scope.beginCall();
    try {
      scope.send(ref, POST, holder);
      if (ref.record.count > count) this.#raisedAt = scope.locate();
    } catch (error) {
      if (!(error instanceof MisuseError)) throw error;
      const bound = `its bound of ${ref.settings.max}${at(this.#raisedAt)}`;
      throw postedPast(scope, scope.locate(), bound);
    } finally {
      scope.endCall();
    }
  }
}

/**
 * Makes a semaphore that needs no system around it.
 *
 * @example
 * const uploads = createSemaphore({ count: 3 });
 * await uploads.hold(() => send(file));
 */
export function createSemaphore(options: LiveSemaphoreOptions = {}): LiveSemaphore {
  const scope = new LiveScope('semaphore', checkOptions(options, OPTIONS, 'createSemaphore'));
  return new LiveSemaphore(scope, spawnSemaphore(scope, options));
}

export function spawnSemaphore(scope: LiveScope, options: LiveSemaphoreOptions): SemaphoreRef {
  const { name } = scope;
  const count = checkCount(options.count ?? 0, name);
  const mode = oneOf(options.mode ?? 'countingPriority', MODES, `the mode of ${name}`);
  const max = checkBound(options.max, count, mode, MAX_COUNT, name);
  return scope.create(semaphore, { count, mode, max });
}

export function checkBound(
  max: number | undefined,
  count: number,
  mode: SemaphoreMode,
  most: number,
  owner: string,
): number {
  if (max !== undefined && mode.startsWith('binary')) {
    throw new ModelError(
      `${owner} is binary, so it absorbs a spare post and has no use for max.`,
      'To make a spare post an error, leave out the mode and give { max: 1 }.',
    );
  }
  return wholeNumber(max ?? most, Math.max(1, count), most, `the max of ${owner}`);
}
