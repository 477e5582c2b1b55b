import { MisuseError, ModelError, show, UNCHECKED } from '../../base/errors.js';
import type { SharedGateRef } from '../../actors/live/shared-gate.js';
import type { GateOwner } from '../live/gate-entry.js';
import { LiveGate, spawnGate } from '../live/gate.js';
import { LiveScope, type PrimitiveOptions } from '../live/live-scope.js';
import { readWait, type WaitOptions } from '../live/wait-options.js';
import { checkName } from '../../actors/runtime/options.js';
import { Claim } from './claim.js';
import { checkProcessKey } from '../../actors/process/key.js';
import type { Keyed, Link, ProcessDelegate } from './link.js';

export interface KeyOptions extends PrimitiveOptions {
  /** What every process names it by: a 32-bit number, or under Redis also a text. */
  readonly key: number | string;
  /** `systemV()` or `redis({ url })`. */
  readonly delegate: ProcessDelegate;
}

/** The answer to a call: its claim if that was granted, and its place as first in this process. */
interface Turn {
  readonly claim: Claim;
  readonly local: GateOwner;
}

export const KEY_OPTIONS = ['key', 'delegate', 'name', 'debug'] as const;

/** An object that is given no name goes by its kind and its key. */
export function scopeOf(kind: 'gateProcess' | 'semProcess', options: KeyOptions): LiveScope {
  return new LiveScope(`${kind}(${String(options.key).slice(0, 100)})`, options);
}

/**
 * This process's side of a keyed object. Its callers queue at a gate of their own, by priority, and
 * only the first of them asks the delegate.
 */
export class Reference {
  readonly localRef: SharedGateRef;
  readonly local: LiveGate;
  private readonly claims = new Set<Claim>();
  private isDeleted = false;

  private constructor(
    readonly scope: LiveScope,
    private readonly openLink: Link,
  ) {
    this.localRef = spawnGate(scope);
    this.local = new LiveGate(scope, this.localRef);
  }

  static async open(
    scope: LiveScope,
    { key, delegate }: KeyOptions,
    keyed: Omit<Keyed, 'key'>,
  ): Promise<Reference> {
    const { name } = scope;
    const checked = typeof key === 'string' ? checkName(key, 'key') : checkProcessKey(key, name);
    if (typeof delegate?.open !== 'function') {
      throw new ModelError(
        `The delegate of ${name} is ${show(delegate)}.`,
        'Give { delegate: systemV() } for one machine, or { delegate: redis({ url }) } for several.',
      );
    }
    return new Reference(scope, await delegate.open({ ...keyed, key: checked }));
  }

  get link(): Link {
    if (!this.isDeleted) return this.openLink;
    const problem = `${this.scope.name} is used after it was deleted.`;
    throw new MisuseError(UNCHECKED, problem, 'Delete it last, or create it again.');
  }

  /** The callers in this process that hold it. */
  get holders(): string[] {
    return this.callersIn('held');
  }

  /** The callers in this process that wait for it, in order. */
  get waiters(): string[] {
    return [...this.callersIn('asking'), ...this.localRef.view(Infinity).waiters];
  }

  /** Waits for the caller's turn and then for the delegate. The caller ends the turn. */
  async takeTurn(
    isLoan: boolean,
    options: (WaitOptions & { owner?: GateOwner | null | undefined }) | undefined,
    known: readonly string[],
  ): Promise<Turn | undefined> {
    const start = performance.now();
    const { timeout, id } = this.callOf(options, known);
    const local = await this.local.enter({ ...options, name: id });
    if (!local) return undefined;
    let claim: Claim | undefined;
    try {
      const left = Math.max(0, timeout - (performance.now() - start));
      claim = await this.claim(id, isLoan, left, options?.signal);
      return claim && { claim, local };
    } finally {
      if (!claim) local.leave();
    }
  }

  /** Checks a call's options, and gives its timeout in milliseconds and its caller's name. */
  callOf(
    options: WaitOptions | undefined = {},
    known: readonly string[],
  ): { timeout: number; id: string } {
    const { scope } = this;
    const { timeout, name } = readWait(options, known, scope.name);
    return { timeout, id: name ?? `#${++scope.callers}` };
  }

  async claim(
    caller: string,
    isLoan: boolean,
    timeout: number,
    signal: AbortSignal | undefined,
  ): Promise<Claim | undefined> {
    const { link, scope, claims } = this;
    signal?.throwIfAborted();
    for (const claim of claims)
      if (claim.object.state === 'over') void claim.pending.then(() => claims.delete(claim));
    const claim = new Claim(scope, caller);
    claims.add(claim);
    return (await claim.ask(link, isLoan, timeout, signal)) ? claim : undefined;
  }

  /** Settles once every grant that came too late is on its way back. */
  async awaitReturns(): Promise<void> {
    for (const claim of [...this.claims]) {
      if (claim.object.state === 'asking') continue;
      // An answer may begin another request, to give back what it granted.
      let awaited: Promise<unknown>;
      do {
        awaited = claim.pending;
        await awaited;
      } while (awaited !== claim.pending);
    }
  }

  /** A second delete does nothing, but a removal needs the link. */
  async delete(removes: boolean): Promise<void> {
    if (this.isDeleted && !removes) return;
    const { link } = this;
    const { name } = this.scope;
    const [holder] = this.holders;
    const [waiter] = this.waiters;
    if (holder !== undefined) {
      const problem = `${name} cannot be deleted while ${holder} holds it.`;
      throw new MisuseError(UNCHECKED, problem, 'Leave or release it first.');
    }
    if (waiter !== undefined) {
      const problem = `${name} cannot be deleted while ${waiter} waits for it.`;
      throw new MisuseError(UNCHECKED, problem, 'Abort that wait first, through its signal.');
    }
    this.isDeleted = true;
    await this.awaitReturns();
    await link.close(removes);
  }

  private callersIn(state: string): string[] {
    return [...this.claims]
      .filter((claim) => claim.object.state === state)
      .map(({ caller }) => caller);
  }
}
