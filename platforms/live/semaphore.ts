import type { SemaphoreMode } from '../../machines/kernel/semaphore.js';
import { ModelError } from '../../base/errors.js';
import type { Site } from '../../base/site.js';
import {
  checkCount,
  MAX_COUNT,
  type PermitEffect,
  type PermitEnvelope,
  type SemaphoreData,
} from '../../actors/kernel/permits.js';
import { MODES, SemaphoreActor } from '../../actors/kernel/semaphore.js';
import type { Snapshot } from '../runtime/entity.js';
import { checkOptions, oneOf, wholeNumber } from '../../actors/runtime/options.js';
import type { Waiter } from '../../actors/runtime/waiter.js';
import { LiveScope, type PrimitiveOptions } from './live-scope.js';
import { Primitive } from './primitive.js';
import { PromiseWaiter } from './promise-waiter.js';
import { at, noBody, postedPast, releasedTwice, timedOut } from './refusals.js';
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

/** A semaphore whose limit is the application's own. */
class BoundedActor extends SemaphoreActor {
  declare readonly scope: LiveScope;
  /** Where the count was last raised, or set at creation. */
  private raisedAt: Site | undefined;

  constructor(
    scope: LiveScope,
    count: number,
    mode: SemaphoreMode,
    private readonly max: number,
  ) {
    super(scope.origin, count, mode);
    this.site = this.raisedAt = scope.locate();
  }

  override post(caller: Waiter | undefined): void {
    const { waiters, count } = this.permits;
    this.scope.begin();
    try {
      this.send(
        { type: 'post', isLast: waiters.size === 1, isFull: count >= this.max },
        { caller, value: 0 },
      );
    } finally {
      this.scope.settle();
    }
  }

  protected override perform(effect: PermitEffect, envelope: PermitEnvelope): void {
    const { scope } = this;
    if (effect === 'A_overflow') {
      throw postedPast(scope, scope.locate(), `its bound of ${this.max}${at(this.raisedAt)}`);
    }
    if (effect === 'increment') this.raisedAt = scope.locate();
    super.perform(effect, envelope);
  }
}

class Borrower extends PromiseWaiter<Permit | undefined> {
  actor!: BoundedActor;

  protected override outcomeOf(isGranted: unknown): Permit | undefined {
    return isGranted ? new Loan(this) : undefined;
  }
}

class Loan implements Permit {
  private isReleased = false;
  private releasedAt: Site | undefined = undefined;

  constructor(private readonly borrower: Borrower) {}

  release(): void {
    const { actor } = this.borrower;
    const here = actor.scope.locate();
    if (this.isReleased) throw releasedTwice(actor.scope, here, this.releasedAt);
    this.isReleased = true;
    this.releasedAt = here;
    actor.post(this.borrower);
  }

  [Symbol.dispose](): void {
    if (!this.isReleased) this.release();
  }
}

/** A semaphore for plain `async` code. A post goes straight to the first waiter. */
export class LiveSemaphore extends Primitive<SemaphoreData> {
  readonly #actor: BoundedActor;

  /** @internal */
  constructor(actor: BoundedActor) {
    super(actor.scope, actor);
    this.#actor = actor;
  }

  /**
   * Takes a permit. It gives false on a timeout, and rejects if the signal aborts.
   *
   * @example
   * if (await ready.pend({ timeout: '50ms', signal })) read();
   */
  pend(options?: WaitOptions): Promise<boolean> {
    const actor = this.#actor;
    return new Promise((resolve, reject) => {
      const waiter = new PromiseWaiter(actor.scope, resolve).open(options, reject);
      actor.pend(waiter, waiter.timeout);
      waiter.sent();
    });
  }

  /** Hands a permit to the first waiter, or stores it. */
  post(): void {
    this.#actor.post(undefined);
  }

  getCount(): number {
    return this.#actor.permits.count;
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
    const actor = this.#actor;
    return new Promise((resolve, reject) => {
      const waiter = new Borrower(actor.scope, resolve).open(options, reject);
      waiter.actor = actor;
      actor.pend(waiter, waiter.timeout);
      waiter.sent();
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
  protected look(): Snapshot<SemaphoreData> {
    return this.#actor.snapshot();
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
  const { name } = scope.origin;
  const count = checkCount(options.count ?? 0, name);
  const mode = oneOf(options.mode ?? 'countingPriority', MODES, `the mode of ${name}`);
  const max = checkBound(options.max, count, mode, MAX_COUNT, name);
  return new LiveSemaphore(new BoundedActor(scope, count, mode, max));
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
