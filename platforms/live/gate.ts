import { show } from '../../base/errors.js';
import {
  sharedGate,
  type Enter,
  type LiveGateData,
  type SharedGateRef,
} from '../../actors/live/shared-gate.js';
import { checkOptions, oneOf } from '../../actors/runtime/options.js';
import { AsyncVariable } from './async-variable.js';
import { Entry, Holder, Probe, type Entered, type GateOwner } from './gate-entry.js';
import { LiveScope, type PrimitiveOptions } from './live-scope.js';
import { isAwaitedBy, Suspects } from './own-waits.js';
import { Primitive } from './primitive.js';
import { at, leftUnentered, noBody, notAnOwner, timedOut, waitsForItself } from './refusals.js';
import { WAIT_OPTIONS, type WaitOptions } from './wait-options.js';

export interface EnterOptions<Owner = GateOwner> extends WaitOptions {
  /**
   * The token of an entry that is still open lets this one in at once. With `null` it queues, and is
   * never taken for a scope's wait for itself.
   */
  readonly owner?: Owner | null | undefined;
}

export interface GateOptions extends EnterOptions {
  /** Any number of `'shared'` entries may be inside at once. The default is `'exclusive'`. */
  readonly mode?: 'shared' | 'exclusive' | undefined;
}

export const ENTER_OPTIONS = [...WAIT_OPTIONS, 'owner'] as const;
const GATE_OPTIONS = [...ENTER_OPTIONS, 'mode'] as const;
const MODES = ['shared', 'exclusive'] as const;
const PLAIN: Enter = { type: 'enter', timeout: Infinity, isShared: false, isNested: false };

type HoldBody = (owner: GateOwner) => unknown;

/** A lock for plain `async` code. It hands over directly, to the most urgent waiter. */
export class LiveGate extends Primitive<LiveGateData> {
  readonly #scope: LiveScope;
  readonly #gate: SharedGateRef;
  /** The entry whose `hold` the running code is inside. It is followed only under `debug`. */
  readonly #enclosing: AsyncVariable<Entry> | undefined;
  readonly #suspects = new Suspects();
  /** How many bodies of `hold` are running, and how many of those have left their entry. */
  #bodies = 0;
  #bodiesOutside = 0;
  /** The latest call is a suspect. */
  #mayBeProbed = false;

  /** @internal */
  constructor(scope: LiveScope, gate: SharedGateRef) {
    super(scope, gate, () => gate.snapshot());
    this.#scope = scope;
    this.#gate = gate;
    this.#enclosing = scope.debug ? new AsyncVariable() : undefined;
  }

  /**
   * Gives the owner token, or `undefined` on a timeout. It rejects if the signal aborts.
   *
   * @example
   * using owner = await gate.enter();
   */
  enter(options?: GateOptions & { readonly timeout?: undefined }): Promise<GateOwner>;
  enter(options: GateOptions | undefined): Promise<GateOwner | undefined>;
  enter(options?: GateOptions): Promise<GateOwner | undefined> {
    const entered = this.#enter(options);
    return this.#mayBeProbed ? this.#pastProbes(entered) : (entered as Promise<Entry | undefined>);
  }

  /** Ends the entry that gave `owner`. */
  leave(owner: GateOwner): void {
    if (owner instanceof Entry) return this.#entryOf(owner).leave();
    throw leftUnentered(this.#scope, this.#gate);
  }

  /**
   * Runs `body` inside the gate, and leaves however that ends. A timeout is a `TimeoutError`.
   *
   * @example
   * const text = await gate.hold(read, { mode: 'shared' });
   * await gate.hold((owner) => gate.hold(save, { owner }));
   */
  hold<Result>(
    body: (owner: GateOwner) => Result | PromiseLike<Result>,
    options?: GateOptions,
  ): Promise<Result> {
    if (typeof body !== 'function') return Promise.reject(noBody(this.name));
    return this.#runScope(this.#enter(options), body) as Promise<Result>;
  }

  /** @internal Runs `body` as the scope of `owner`, and does not leave. */
  within<Result>(owner: GateOwner, body: () => Result | PromiseLike<Result>): Promise<Result> {
    return this.#runScope(owner as Entry, body) as Promise<Result>;
  }

  #enter(options: GateOptions | undefined): Promise<Entered> {
    this.#mayBeProbed = false;
    return new Promise((resolve, reject) => {
      const scope = this.#scope;
      const holder = new Holder(scope, resolve, reject, options, GATE_OPTIONS);
      const outer = options?.owner ? this.#entryOf(options.owner) : undefined;
      const enter = options ? this.#requestOf(options, holder, outer) : PLAIN;
      if (enter.isNested) {
        return scope.run(() => {
          scope.send(this.#gate, enter, outer!.holder.ref);
          resolve(new Entry(outer!.holder, holder.callSite));
        });
      }
      const mayBeOwn = options?.owner !== null;
      const around = mayBeOwn && holder.timeout > 0 ? this.#enclosing?.current : undefined;
      if (around?.isOpen && !(enter.isShared && this.#gate.record.readers > 0)) {
        throw waitsForItself(scope, holder.callSite, around.site);
      }
      holder.gate = this.#gate;
      holder.call(this.#gate, enter);
      const isEndless = holder.waitingOn !== undefined && holder.timeout === Infinity;
      this.#mayBeProbed = mayBeOwn && isEndless && this.#bodies > 0;
      if (this.#mayBeProbed) this.#suspects.add(holder);
    });
  }

  #requestOf({ mode = 'exclusive' }: GateOptions, { timeout }: Holder, outer?: Entry): Enter {
    const isShared = oneOf(mode, MODES, `the mode of a wait on ${this.name}`) === 'shared';
    return { type: 'enter', timeout, isShared, isNested: outer?.isOpen === true };
  }

  /** Each gate has its own, since a probe looks for this function among those that await it. */
  readonly #runScope = async (way: Promise<Entered> | Entry, body: HoldBody): Promise<unknown> => {
    let entry = way instanceof Entry ? way : await way;
    while (entry instanceof Probe) entry = await this.#answer(entry);
    if (!entry) throw timedOut(this.name);
    this.#bodies++;
    entry.onLeftEarly = this.#countOutside;
    try {
      return await (this.#enclosing ? this.#runFollowed(entry, body) : body(entry));
    } finally {
      entry.onLeftEarly = undefined;
      if (!entry.isOpen) this.#bodiesOutside--;
      if (--this.#bodies === 0) this.#suspects.clear(this.#gate.record.waiters.size === 0);
      if (way !== entry) entry[Symbol.dispose]();
    }
  };

  readonly #countOutside = (): void => void this.#bodiesOutside++;

  #runFollowed(entry: Entry, body: HoldBody): unknown {
    return this.#enclosing!.run(entry, () => body(entry));
  }

  async #pastProbes(entered: Promise<Entered>): Promise<Entry | undefined> {
    let entry = await entered;
    while (entry instanceof Probe) entry = await this.#answer(entry);
    return entry;
  }

  /** A body that has left its entry may wait for the gate again, and looks just like one that has not. */
  #answer({ holder, next }: Probe): Promise<Entered> {
    if (holder.waitingOn && this.#bodiesOutside === 0 && isAwaitedBy(this.#runScope))
      holder.abort(waitsForItself(this.#scope, holder.callSite, undefined));
    return next;
  }

  #entryOf(owner: unknown): Entry {
    if (owner instanceof Entry && owner.holder.gate === this.#gate) return owner;
    throw notAnOwner(
      this.#scope,
      owner instanceof Entry ? `a token of ${owner.holder.gate.id}${at(owner.site)}` : show(owner),
    );
  }
}

/**
 * Makes a gate that needs no system around it.
 *
 * @example
 * const gate = createGate();
 * await gate.hold(async () => save(await load()));
 */
export function createGate(options: PrimitiveOptions = {}): LiveGate {
  const scope = new LiveScope('gate', checkOptions(options, ['name', 'debug'], 'createGate'));
  return new LiveGate(scope, spawnGate(scope));
}

export function spawnGate(scope: LiveScope): SharedGateRef {
  return scope.create(sharedGate, {});
}
