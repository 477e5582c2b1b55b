import type { Site } from '../../base/site.js';
import { Primitive } from '../live/primitive.js';
import { at, endedTwice, noBody, postedPast } from '../live/refusals.js';
import { checkBound } from '../live/semaphore.js';
import { WAIT_OPTIONS, type WaitOptions } from '../live/wait-options.js';
import { checkOptions, oneOf, wholeNumber } from '../../actors/runtime/options.js';
import type { Claim } from './claim.js';
import { holdWhile, type Held } from './held.js';
import { SEMVMX } from './link.js';
import { KEY_OPTIONS, Reference, scopeOf, type KeyOptions } from './reference.js';

export interface LiveSemProcessOptions extends KeyOptions {
  /** Its count, if no process has named the key before. The default is 0. */
  readonly count?: number;
  /** A post that would take the count past this is an error. The default and the most is 32,767. */
  readonly max?: number;
  /** The default is `'counting'`. Give every process the same mode and `max`. */
  readonly mode?: 'counting' | 'binary';
}

interface SemProcessData {
  /** The callers of this process that have a permit on loan, and those that wait. */
  holders: string[];
  waiters: string[];
}

/** A permit on loan, which goes back by itself if this process dies. */
export interface SemProcessPermit extends Held, Disposable, AsyncDisposable {
  /** Rejects if the permit was lost meanwhile. So does `await using`; plain `using` cannot tell. */
  release(): Promise<void>;
}

const OPTIONS = [...KEY_OPTIONS, 'count', 'max', 'mode'] as const;

function permitOf(claim: Claim): SemProcessPermit {
  let released: { readonly site: Site | undefined } | undefined;
  const release = async (): Promise<void> => {
    const site = claim.scope.locate();
    if (released) throw endedTwice(claim.scope, 'release', site, released.site);
    released = { site };
    await claim.leave();
  };
  return {
    fence: claim.grant!.fence,
    signal: claim.loss.signal,
    release,
    [Symbol.dispose]() {
      if (!released) release().catch(() => {});
    },
    async [Symbol.asyncDispose]() {
      if (!released) await release();
    },
  };
}

/** A semaphore that real processes share by its key. It keeps its count when they have all gone. */
export class LiveSemProcess extends Primitive<SemProcessData> implements AsyncDisposable {
  readonly #reference: Reference;
  readonly #bound: { readonly max: number; readonly site: Site | undefined } | undefined;

  /** @internal A binary one has no `bound`. */
  constructor(reference: Reference, bound: { max: number; site: Site | undefined } | undefined) {
    super(reference.scope, reference.localRef, () => {
      const { holders, waiters } = reference;
      return { state: waiters.length > 0 ? 'asking' : 'idle', holders, waiters };
    });
    this.#reference = reference;
    this.#bound = bound;
  }

  /**
   * Takes a permit for good, as a signal is taken. It gives false on a timeout, and rejects if the
   * signal aborts or the delegate fails.
   */
  async pend(options?: WaitOptions): Promise<boolean> {
    return (await this.#take(false, options)) !== undefined;
  }

  /** Hands a permit to a waiter of any process, or stores it. */
  async post(): Promise<void> {
    const { scope, link } = this.#reference;
    const here = scope.locate();
    if ((await link.post()) || !this.#bound) return;
    const { max, site } = this.#bound;
    throw postedPast(scope, here, `the bound of ${max} that it was given${at(site)}`);
  }

  /** Borrows a permit, which goes back if this process dies. It gives `undefined` on a timeout. */
  acquire(options?: WaitOptions & { readonly timeout?: undefined }): Promise<SemProcessPermit>;
  acquire(options: WaitOptions | undefined): Promise<SemProcessPermit | undefined>;
  async acquire(options?: WaitOptions): Promise<SemProcessPermit | undefined> {
    const claim = await this.#take(true, options);
    return claim && permitOf(claim);
  }

  /** Runs `body` with a borrowed permit. It rejects on a timeout, and if the permit was lost. */
  async hold<Result>(
    body: (permit: SemProcessPermit) => Result | PromiseLike<Result>,
    options?: WaitOptions,
  ): Promise<Result> {
    if (typeof body !== 'function') throw noBody(this.name);
    return holdWhile(this.name, () => this.acquire(options), body);
  }

  async getCount(): Promise<number> {
    await this.#reference.awaitReturns();
    return this.#reference.link.getCount();
  }

  /** Drops this reference. The semaphore stays, with its count. */
  delete(): Promise<void> {
    return this.#reference.delete(false);
  }

  /** Drops this reference, and removes the semaphore for every process. */
  remove(): Promise<void> {
    return this.#reference.delete(true);
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.delete();
  }

  /** A poll needs no turn: it does not wait, and the delegate serves those who do before it. */
  async #take(isLoan: boolean, options: WaitOptions | undefined): Promise<Claim | undefined> {
    const reference = this.#reference;
    const { timeout, id } = reference.callOf(options, WAIT_OPTIONS);
    if (timeout === 0) return reference.claim(id, isLoan, 0, options?.signal);
    const turn = await reference.takeTurn(isLoan, { ...options, name: id }, WAIT_OPTIONS);
    turn?.local.leave();
    return turn?.claim;
  }
}

/**
 * Refers to the semaphore of a key, which is made if no process has made it yet.
 *
 * @example
 * const licences = await createSemProcess({ key: 'licences', count: 3, delegate: redis({ url }) });
 * await licences.hold(() => render(scene));
 */
export async function createSemProcess(options: LiveSemProcessOptions): Promise<LiveSemProcess> {
  const scope = scopeOf('semProcess', checkOptions(options, OPTIONS, 'createSemProcess'));
  const { name } = scope;
  const mode = oneOf(options.mode ?? 'counting', ['counting', 'binary'], `the mode of ${name}`);
  const most = mode === 'binary' ? 1 : SEMVMX;
  const count = wholeNumber(options.count ?? 0, 0, most, `the count of ${name}`);
  const max = checkBound(options.max, count, mode, most, name);
  const bound = mode === 'binary' ? undefined : { max, site: scope.locate() };
  const keyed = { kind: 'semaphore', count, max } as const;
  return new LiveSemProcess(await Reference.open(scope, options, keyed), bound);
}
