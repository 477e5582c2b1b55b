import { show } from '../../base/errors.js';
import type { Site } from '../../base/site.js';
import {
  FIRST,
  NESTED,
  type GateData,
  type GateRef,
  type Leave,
} from '../../actors/gates/entries.js';
import { gateMutexPri, MUTEX_PRI } from '../../actors/gates/gate-mutex.js';
import { checkOptions } from '../../actors/runtime/options.js';
import { AsyncVariable } from './async-variable.js';
import { LiveScope, type PrimitiveOptions } from './live-scope.js';
import { Primitive } from './primitive.js';
import { PromiseWaiter } from './promise-waiter.js';
import {
  at,
  endedTwice,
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

/** Whoever holds the gate or waits for it. Nested entries share their outermost one's. */
class Holder extends PromiseWaiter<Entry | undefined> {
  gate!: GateRef;
  /** What `hold` is to run, until its entry takes it over. */
  body: HoldBody | undefined = undefined;

  protected override answer(key: unknown): void {
    const { body } = this;
    this.body = undefined;
    this.resolve(key === undefined ? undefined : new Entry(this, this.callSite, body));
  }
}

class Entry implements GateOwner {
  isOpen = true;
  private leftAt: Site | undefined = undefined;

  constructor(
    readonly holder: Holder,
    readonly site: Site | undefined,
    public body: HoldBody | undefined,
  ) {}

  /** Whichever entry leaves last opens the gate, so one that outlives its outer scope is safe. */
  leave(): void {
    const { scope, gate, ref } = this.holder;
    const here = scope.locate();
    if (!this.isOpen) throw endedTwice(scope, 'leave', here, this.leftAt);
    this.isOpen = false;
    this.leftAt = here ?? this.site;
    scope.beginCall();
    scope.send(gate, leaveOf(gate), ref);
    scope.endCall();
  }

  [Symbol.dispose](): void {
    if (this.isOpen) this.leave();
  }
}

/** A mutex for plain `async` code. It hands over directly, to the most urgent waiter. */
export class LiveGate extends Primitive<GateData> {
  readonly #scope: LiveScope;
  readonly #gate: GateRef;
  /** The entry whose `hold` the running code is inside. It is followed only under `debug`. */
  readonly #enclosing: AsyncVariable<Entry> | undefined;

  /** @internal */
  constructor(scope: LiveScope, gate: GateRef) {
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
  enter(options?: EnterOptions & { readonly timeout?: undefined }): Promise<GateOwner>;
  enter(options: EnterOptions | undefined): Promise<GateOwner | undefined>;
  enter(options?: EnterOptions): Promise<GateOwner | undefined> {
    return this.#enter(options, undefined);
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
    return this.#enclosing ? this.#enclosing.run(owner as Entry, body) : body();
  }

  #enter(
    options: EnterOptions | undefined,
    body: HoldBody | undefined,
  ): Promise<Entry | undefined> {
    return new Promise((resolve, reject) => {
      const scope = this.#scope;
      const holder = new Holder(scope, resolve, reject, options, ENTER_OPTIONS);
      const outer = options?.owner ? this.#entryOf(options.owner) : undefined;
      if (outer?.isOpen) {
        return scope.run(() => {
          scope.send(this.#gate, { type: 'enter' }, outer.holder.ref);
          resolve(new Entry(outer.holder, holder.callSite, body));
        });
      }
      const around = this.#enclosing?.current;
      if (around?.isOpen && options?.owner !== null && holder.timeout > 0) {
        throw waitsForItself(scope, holder.callSite, around.site);
      }
      holder.gate = this.#gate;
      holder.body = body;
      holder.call(this.#gate, { type: 'enter', timeout: holder.timeout });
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
      outcome = this.#enclosing ? this.#enclosing.run(entry, () => body(entry)) : body(entry);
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

/** The message that ends one of the owner's entries, whichever it is. */
export function leaveOf(gate: GateRef): Leave {
  return { type: 'leave', key: gate.record.entries.length > 1 ? NESTED : FIRST };
}

export function spawnGate(scope: LiveScope): GateRef {
  return scope.create(gateMutexPri, { qualities: MUTEX_PRI });
}
