import type { GateData } from '../../actors/gates/entries.js';
import type { GateOwner } from '../live/gate-entry.js';
import { ENTER_OPTIONS, type EnterOptions } from '../live/gate.js';
import { Primitive } from '../live/primitive.js';
import { leftUnentered, noBody, notAnOwner } from '../live/refusals.js';
import type { Snapshot } from '../../actors/runtime/ref.js';
import { checkOptions } from '../../actors/runtime/options.js';
import type { Claim } from './claim.js';
import { holdWhile, type Held } from './held.js';
import { KEY_OPTIONS, Reference, scopeOf, type KeyOptions } from './reference.js';

export type LiveGateProcessOptions = KeyOptions;

/** One entry into a gate between processes, and the token through which it nests. */
export interface GateProcessOwner extends Held, Disposable, AsyncDisposable {
  /** An earlier holder died or lost the gate inside it, so what it guards may be half changed. */
  readonly wasAbandoned: boolean;
  /** Rejects if the gate was lost meanwhile. So does `await using`; plain `using` cannot tell. */
  leave(): Promise<void>;
}

class Entry implements GateProcessOwner {
  readonly fence: number | undefined;
  readonly wasAbandoned: boolean;
  readonly signal: AbortSignal;
  isOpen = true;

  constructor(
    readonly reference: Reference,
    readonly claim: Claim,
    readonly local: GateOwner,
  ) {
    const { grant, loss } = claim;
    this.fence = grant!.fence;
    this.wasAbandoned = grant!.wasAbandoned;
    this.signal = loss.signal;
  }

  async leave(): Promise<void> {
    const isLast = this.isOpen && this.reference.localRef.record.depth === 1;
    const left = isLast ? this.claim.leave() : undefined;
    this.isOpen = false;
    this.local.leave();
    await left;
  }

  [Symbol.dispose](): void {
    this[Symbol.asyncDispose]().catch(() => {});
  }

  async [Symbol.asyncDispose](): Promise<void> {
    if (this.isOpen) await this.leave();
  }
}

/** A gate that real processes share by its key. Its snapshot shows the callers of this process. */
export class LiveGateProcess extends Primitive<GateData> implements AsyncDisposable {
  readonly #reference: Reference;

  /** @internal */
  constructor(reference: Reference) {
    super(reference.scope, reference.localRef, () => snapshotOf(reference));
    this.#reference = reference;
  }

  /**
   * Gives the owner token, or `undefined` on a timeout. It rejects if the signal aborts.
   *
   * @example
   * await using owner = await gate.enter();
   */
  enter(
    options?: EnterOptions<GateProcessOwner> & { readonly timeout?: undefined },
  ): Promise<GateProcessOwner>;
  enter(options: EnterOptions<GateProcessOwner> | undefined): Promise<GateProcessOwner | undefined>;
  async enter(options?: EnterOptions<GateProcessOwner>): Promise<GateProcessOwner | undefined> {
    const reference = this.#reference;
    const outer = options?.owner ? this.#entryOf(options.owner) : undefined;
    if (outer?.isOpen) {
      reference.callOf(options, ENTER_OPTIONS);
      return new Entry(reference, outer.claim, await reference.local.enter({ owner: outer.local }));
    }
    const unnested = (outer ? { ...options, owner: undefined } : options) as
      EnterOptions | undefined;
    const turn = await reference.takeTurn(true, unnested, ENTER_OPTIONS);
    return turn && new Entry(reference, turn.claim, turn.local);
  }

  /** Ends the entry that gave `owner`. It rejects if the gate was lost meanwhile. */
  async leave(owner: GateProcessOwner): Promise<void> {
    if (owner instanceof Entry) return this.#entryOf(owner).leave();
    const { scope, localRef } = this.#reference;
    throw leftUnentered(scope, localRef);
  }

  /**
   * Runs `body` inside the gate, and leaves however that ends. A timeout is a `TimeoutError`. If
   * the gate was lost meanwhile it rejects, even though `body` ran.
   */
  async hold<Result>(
    body: (owner: GateProcessOwner) => Result | PromiseLike<Result>,
    options?: EnterOptions<GateProcessOwner>,
  ): Promise<Result> {
    if (typeof body !== 'function') throw noBody(this.name);
    const { local } = this.#reference;
    const enter = (): Promise<GateProcessOwner | undefined> => this.enter(options);
    return holdWhile(this.name, enter, (owner) =>
      local.within((owner as Entry).local, () => body(owner)),
    );
  }

  /** How many processes refer to the gate, or TI's `GETREFCOUNT_FAILED`, -1, if that is unknown. */
  async getReferenceCount(): Promise<number> {
    return this.#reference.link.getReferenceCount();
  }

  /** Drops this reference. The gate goes with the last one. */
  delete(): Promise<void> {
    return this.#reference.delete(false);
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.delete();
  }

  #entryOf(owner: unknown): Entry {
    if (owner instanceof Entry && owner.reference === this.#reference) return owner;
    throw notAnOwner(this.#reference.scope, 'something other than its own token');
  }
}

function snapshotOf({ localRef, holders, waiters }: Reference): Snapshot<GateData> {
  const [owner = null] = holders;
  const state = owner !== null ? 'held' : waiters.length > 0 ? 'asking' : 'idle';
  return { state, owner, depth: owner === null ? 0 : localRef.record.depth, waiters };
}

/**
 * Refers to the gate of a key, which is made if no process has it yet.
 *
 * @example
 * const gate = await createGateProcess({ key: 0x1234, delegate: systemV() });
 * await gate.hold(() => append(line));
 */
export async function createGateProcess(options: LiveGateProcessOptions): Promise<LiveGateProcess> {
  const scope = scopeOf('gateProcess', checkOptions(options, KEY_OPTIONS, 'createGateProcess'));
  const keyed = { kind: 'gate', count: 1, max: 1 } as const;
  return new LiveGateProcess(await Reference.open(scope, options, keyed));
}
