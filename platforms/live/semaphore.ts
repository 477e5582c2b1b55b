import type { SemaphoreMode } from '../../machines/kernel/semaphore.js';
import { MisuseError, ModelError, show } from '../../base/errors.js';
import type { Site } from '../../base/site.js';
import type { SemaphoreData } from '../../actors/kernel/permits.js';
import { MODES } from '../../actors/kernel/semaphore-modes.js';
import { MAX_AMOUNT } from '../../actors/live/requests.js';
import {
  weightedSemaphore,
  type Pend,
  type Post,
  type WeightedSemaphoreRef,
} from '../../actors/live/weighted-semaphore.js';
import { checkOptions, isWholeIn, oneOf, wholeNumber } from '../../actors/runtime/options.js';
import type { Waiter } from '../../actors/runtime/waiter.js';
import { LiveScope, type PrimitiveOptions } from './live-scope.js';
import { Primitive } from './primitive.js';
import { PromiseWaiter } from './promise-waiter.js';
import { at, checkAmount, endedTwice, noBody, postedPast, timedOut } from './refusals.js';
import { WAIT_OPTIONS, type WaitOptions } from './wait-options.js';

export interface LiveSemaphoreOptions extends PrimitiveOptions {
  /** Up to 2^53. The default is 0. */
  readonly count?: number;
  /** A post that would take the count past this is an error. The default and the most is 2^53. */
  readonly max?: number;
  /** The default is `'countingPriority'`. The plain modes ignore priorities. */
  readonly mode?: SemaphoreMode;
}

export interface AcquireOptions extends WaitOptions {
  /** How many permits it takes, all at once. Nobody of its priority overtakes it. The default is 1. */
  readonly weight?: number | undefined;
}

/** What one `acquire` took. `using` releases it at the end of the block. */
export interface Permit extends Disposable {
  release(): void;
}

const OPTIONS = ['count', 'max', 'mode', 'name', 'debug'] as const;
const ACQUIRE_OPTIONS = [...WAIT_OPTIONS, 'weight'] as const;
const PEND: Pend = { type: 'pend', timeout: Infinity, weight: 1 };
const POST: Post = { type: 'post', weight: 1 };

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
    const { scope, semaphore, ref, asked } = this.holder;
    const here = scope.locate();
    if (this.isReleased) throw endedTwice(scope, 'release', here, this.releasedAt);
    this.isReleased = true;
    this.releasedAt = here;
    semaphore.postFrom(ref, (asked as Pend).weight);
  }

  [Symbol.dispose](): void {
    if (!this.isReleased) this.release();
  }
}

/** A semaphore for plain `async` code. A post goes straight to the first waiter. */
export class LiveSemaphore extends Primitive<SemaphoreData> {
  readonly #scope: LiveScope;
  readonly #semaphore: WeightedSemaphoreRef;
  /** Where the count was last raised, or set at creation. */
  #raisedAt: Site | undefined;

  /** @internal */
  constructor(scope: LiveScope, ref: WeightedSemaphoreRef) {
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
  pend(options?: AcquireOptions): Promise<boolean> {
    return new Promise((resolve, reject) => {
      const waiter = new PromiseWaiter(this.#scope, resolve, reject, options, ACQUIRE_OPTIONS);
      waiter.call(this.#semaphore, this.#pendOf(waiter, options));
    });
  }

  /** Hands a permit to the first waiter, or stores it. With a `weight` it posts that many. */
  post(options?: Pick<AcquireOptions, 'weight'>): void {
    this.postFrom(undefined, options?.weight === undefined ? 1 : this.#checkWeight(options.weight));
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
  acquire(options?: AcquireOptions & { readonly timeout?: undefined }): Promise<Permit>;
  acquire(options: AcquireOptions | undefined): Promise<Permit | undefined>;
  acquire(options?: AcquireOptions): Promise<Permit | undefined> {
    return new Promise((resolve, reject) => {
      const waiter = new PermitWaiter(this.#scope, resolve, reject, options, ACQUIRE_OPTIONS);
      waiter.semaphore = this;
      waiter.call(this.#semaphore, this.#pendOf(waiter, options));
    });
  }

  /** Runs `body` with a permit, and releases it however that ends. A timeout is a `TimeoutError`. */
  async hold<Result>(
    body: () => Result | PromiseLike<Result>,
    options?: AcquireOptions,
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
  postFrom(holder: Waiter | undefined, weight: number): void {
    const scope = this.#scope;
    const ref = this.#semaphore;
    const { count } = ref.record;
    scope.beginCall();
    try {
      scope.send(ref, weight === 1 ? POST : { type: 'post', weight }, holder);
      if (ref.record.count > count) this.#raisedAt = scope.locate();
    } catch (error) {
      if (!(error instanceof MisuseError)) throw error;
      const room = count < ref.settings.max ? `${count}, with no room for ${weight} under ` : '';
      const bound = `${room}its bound of ${ref.settings.max}${at(this.#raisedAt)}`;
      throw postedPast(scope, scope.locate(), bound);
    } finally {
      scope.endCall();
    }
  }

  #pendOf({ timeout }: Pick<PromiseWaiter, 'timeout'>, options: AcquireOptions | undefined): Pend {
    if (options === undefined) return PEND;
    const weight = options.weight === undefined ? 1 : this.#checkWeight(options.weight);
    return { type: 'pend', timeout, weight };
  }

  #checkWeight(weight: unknown): number {
    const { mode, max } = this.#semaphore.settings;
    const most = mode.startsWith('binary') ? 1 : max;
    if (isWholeIn(weight, 1, most)) return weight;
    throw new ModelError(
      `${show(weight)} is not valid as a weight on ${this.name}.`,
      `Use a whole number from 1 to ${most === MAX_AMOUNT ? '2^53' : `${most}, the most permits that it can have`}.`,
    );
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

export function spawnSemaphore(
  scope: LiveScope,
  options: LiveSemaphoreOptions,
): WeightedSemaphoreRef {
  const { name } = scope;
  const count = checkAmount(options.count ?? 0, 'count', name);
  const mode = oneOf(options.mode ?? 'countingPriority', MODES, `the mode of ${name}`);
  const max = checkBound(options.max, count, mode, MAX_AMOUNT, name);
  return scope.create(weightedSemaphore, { count, mode, max });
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
