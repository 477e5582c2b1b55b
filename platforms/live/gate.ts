import { show } from '../../base/errors.js';
import type { Site } from '../../base/site.js';
import { MutexActor } from '../../actors/gates/gate-mutex.js';
import { FIRST, NESTED, type GateData } from '../../actors/gates/gate.js';
import type { Snapshot } from '../runtime/entity.js';
import { checkOptions } from '../../actors/runtime/options.js';
import { LiveScope, type PrimitiveOptions } from './live-scope.js';
import { OpenScopes } from './open-scopes.js';
import { Primitive } from './primitive.js';
import { PromiseWaiter } from './promise-waiter.js';
import {
  at,
  leftTwice,
  leftUnentered,
  noBody,
  notAnOwner,
  timedOut,
  waitsForItself,
} from './refusals.js';
import { WAIT_OPTIONS, type WaitOptions } from './wait-options.js';

/** One entry into a gate, and the token through which it nests. `using` leaves at the block's end. */
export interface GateOwner extends Disposable {
  leave(): void;
}

export interface EnterOptions<Owner = GateOwner> extends WaitOptions {
  /**
   * The token of an entry that is still open lets this one in at once. With `null` it queues, even
   * under `debug` from inside a scope of the gate.
   */
  readonly owner?: Owner | null | undefined;
}

export const ENTER_OPTIONS = [...WAIT_OPTIONS, 'owner'] as const;

type HoldBody = (owner: GateOwner) => unknown;

/** The actor of a gate that stands alone. */
export class LiveGateActor extends MutexActor {
  declare readonly scope: LiveScope;
  /** The last holder, for the next caller to use: in a long queue a new one outlives a collection. */
  spare: Holder | undefined = undefined;

  constructor(scope: LiveScope) {
    super(scope.origin, 'gateMutexPri');
    this.site = scope.locate();
  }

  holderFor(resolve: (entry: Entry | undefined) => void): Holder {
    const { spare } = this;
    this.spare = undefined;
    return spare?.renew(resolve) ?? new Holder(this, resolve);
  }
}

/** Whoever holds the gate or waits for it. Nested entries share their outermost one's. */
class Holder extends PromiseWaiter<Entry | undefined> {
  depth = 0;
  /** What `hold` is to run, until its entry takes it over. */
  body: HoldBody | undefined = undefined;

  constructor(
    readonly actor: LiveGateActor,
    resolve: (entry: Entry | undefined) => void,
  ) {
    super(actor.scope, resolve);
  }

  override sent(): void {
    if (this.timeout === 0 && this.isBlocked) this.expire();
    else super.sent();
  }

  protected override outcomeOf(key: unknown): Entry | undefined {
    const { body } = this;
    this.body = undefined;
    return key === undefined ? undefined : new Entry(this, this.site, body);
  }
}

class Entry implements GateOwner {
  isOpen = true;
  private leftAt: Site | undefined = undefined;

  constructor(
    readonly holder: Holder,
    readonly site: Site | undefined,
    public body: HoldBody | undefined,
  ) {
    holder.depth++;
  }

  /** Whichever entry leaves last opens the gate, so one that outlives its outer scope is safe. */
  leave(): void {
    const { holder } = this;
    const { actor } = holder;
    const { scope } = actor;
    const here = scope.locate();
    if (!this.isOpen) throw leftTwice(scope, here, this.leftAt);
    this.isOpen = false;
    this.leftAt = here ?? this.site;
    scope.begin();
    actor.leave(holder, --holder.depth === 0 ? FIRST : NESTED);
    if (holder.depth === 0) actor.spare = holder;
    scope.settle();
  }

  [Symbol.dispose](): void {
    if (this.isOpen) this.leave();
  }
}

/** A mutex for plain `async` code. It hands over directly, to the most urgent waiter. */
export class LiveGate extends Primitive<GateData> {
  readonly #actor: LiveGateActor;
  readonly #scopes: OpenScopes<Entry> | undefined;

  /** @internal */
  constructor(actor: LiveGateActor) {
    super(actor.scope, actor);
    this.#actor = actor;
    this.#scopes = actor.scope.debug ? new OpenScopes() : undefined;
  }

  /**
   * Gives the owner token, or `undefined` on a timeout. It rejects if the signal aborts.
   *
   * @example
   * using owner = await gate.enter();
   */
  enter(options?: EnterOptions & { readonly timeout?: undefined }): Promise<GateOwner>;
  enter(options: EnterOptions | undefined): Promise<GateOwner | undefined>;
  enter(options?: EnterOptions): Promise<GateOwner | undefined> {
    return this.#enter(options, undefined);
  }

  /** Ends the entry that gave `owner`. */
  leave(owner: GateOwner): void {
    if (owner instanceof Entry) return this.#entryOf(owner).leave();
    throw leftUnentered(this.#actor.scope, this.#actor);
  }

  /**
   * Runs `body` inside the gate, and leaves however that ends. A timeout is a `TimeoutError`.
   *
   * @example
   * await gate.hold((owner) => gate.hold(save, { owner }));
   */
  hold<Result>(
    body: (owner: GateOwner) => Result | PromiseLike<Result>,
    options?: EnterOptions,
  ): Promise<Result> {
    if (typeof body !== 'function') return Promise.reject(noBody(this.name));
    return this.#enter(options, body).then(this.#runScope) as Promise<Result>;
  }

  /** @internal Runs `body` as the scope of `owner`. */
  within<Result>(owner: GateOwner, body: () => Result): Result {
    return this.#scopes ? this.#scopes.run(owner as Entry, body) : body();
  }

  /** @internal */
  protected look(): Snapshot<GateData> {
    return this.#actor.snapshot();
  }

  #enter(
    options: EnterOptions | undefined,
    body: HoldBody | undefined,
  ): Promise<Entry | undefined> {
    return new Promise((resolve, reject) => {
      const actor = this.#actor;
      const holder = actor.holderFor(resolve).open(options, reject, ENTER_OPTIONS);
      const outer = options?.owner ? this.#entryOf(options.owner) : undefined;
      if (outer?.isOpen) {
        actor.enter(outer.holder);
        resolve(new Entry(outer.holder, holder.site, body));
        return actor.scope.settle();
      }
      const around = this.#scopes?.current;
      if (around?.isOpen && options?.owner !== null && holder.timeout > 0) {
        throw waitsForItself(actor.scope, holder.site, around.site);
      }
      holder.body = body;
      actor.enter(holder, holder.timeout);
      holder.sent();
    });
  }

  /**
   * A long queue's time goes on collecting garbage. So one function serves every `hold`, where a
   * closure would wait with each, and it is not `async`.
   */
  readonly #runScope = (entry: Entry | undefined): Promise<unknown> => {
    if (!entry) throw timedOut(this.name);
    const body = entry.body!;
    entry.body = undefined;
    let outcome: unknown;
    try {
      outcome = this.#scopes ? this.#scopes.run(entry, () => body(entry)) : body(entry);
    } catch (error) {
      entry[Symbol.dispose]();
      throw error;
    }
    return Promise.resolve(outcome).then(
      (result) => {
        entry[Symbol.dispose]();
        return result;
      },
      (error: unknown) => {
        entry[Symbol.dispose]();
        throw error;
      },
    );
  };

  #entryOf(owner: unknown): Entry {
    if (owner instanceof Entry && owner.holder.actor === this.#actor) return owner;
    throw notAnOwner(
      this.#actor.scope,
      owner instanceof Entry ? `a token of ${owner.holder.actor.id}${at(owner.site)}` : show(owner),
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
  return new LiveGate(new LiveGateActor(scope));
}
