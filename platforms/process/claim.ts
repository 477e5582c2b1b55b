import type { EffectOf } from '../../machines/effects.js';
import { claimMachine, type ClaimEvent } from '../../machines/process/claim.js';
import { unwatchAbort, watchAbort, type Abortable } from '../live/abort.js';
import type { LiveScope } from '../live/live-scope.js';
import { Actor } from '../../actors/legacy/actor.js';
import { lapsed } from '../../actors/process/delegate-error.js';
import type { Grant, Link } from './link.js';

interface Answer<Value> {
  resolve(value: Value): void;
  reject(reason: unknown): void;
}

/** One call's dealings with a delegate. The envelope is the reason of a failure, abort or loss. */
export class Claim
  extends Actor<typeof claimMachine, { caller: string }, unknown>
  implements Abortable
{
  declare readonly scope: LiveScope;
  grant: Grant | undefined = undefined;
  /** The last of its dealings with the delegate, which never rejects. */
  pending: Promise<unknown> = Promise.resolve();
  private readonly asking = new AbortController();
  private readonly loss = new AbortController();
  private answer!: Answer<boolean>;

  constructor(
    scope: LiveScope,
    readonly caller: string,
  ) {
    super('claim', { scope, name: `${scope.origin.name}.claim` }, claimMachine);
  }

  /** Aborts if what was granted is lost. */
  get signal(): AbortSignal {
    return this.loss.signal;
  }

  override view(): { caller: string } {
    return { caller: this.caller };
  }

  /** Tells whether it was granted in time. */
  ask(
    link: Link,
    isLoan: boolean,
    timeout: number,
    signal: AbortSignal | undefined,
  ): Promise<boolean> {
    if (signal) watchAbort(signal, this);
    const onLoss = (reason: unknown): void => this.tell({ type: 'lost' }, reason);
    const answer = this.nextAnswer();
    this.pending = link
      .take({ isLoan, timeout, signal: this.asking.signal, onLoss })
      .finally(() => signal && unwatchAbort(signal, this))
      .then(
        (grant) => {
          this.grant = grant;
          this.tell(grant ? { type: 'granted', isLoan } : { type: 'refused' });
        },
        (error: unknown) => this.tell({ type: 'failed' }, error),
      );
    return answer;
  }

  abort(reason: unknown): void {
    this.tell({ type: 'abort' }, reason);
  }

  /** Rejects if it had been lost. */
  async leave(): Promise<void> {
    const answer = this.nextAnswer();
    this.tell({ type: 'leave' });
    await answer;
  }

  protected perform(effect: EffectOf<typeof claimMachine>, reason: unknown): void {
    switch (effect) {
      case 'deliver':
      case 'confirmLeave':
        return this.answer.resolve(true);
      case 'turnAway':
        return this.answer.resolve(false);
      case 'reject':
        return this.answer.reject(reason);
      case 'stopAsking':
        return this.asking.abort();
      case 'giveBack':
        this.pending = this.grant!.giveBack(true).then(
          (wasHeld) => this.tell({ type: 'returned', wasHeld }),
          (error: unknown) => this.tell({ type: 'returned', wasHeld: false }, error),
        );
        return;
      case 'giveBackUnfinished':
        // Its caller has had an answer already, and a loan that cannot be given back lapses.
        this.pending = this.grant!.giveBack(false).catch(() => {});
        return;
      case 'warnHolder':
        return this.loss.abort(reason ?? lapsed(this.scope.origin.name));
      case 'reportLoss':
        return this.answer.reject(this.signal.reason);
    }
  }

  private nextAnswer(): Promise<boolean> {
    return new Promise((resolve, reject) => (this.answer = { resolve, reject }));
  }

  private tell(event: ClaimEvent, reason?: unknown): void {
    this.scope.begin();
    this.fire(event, reason);
    this.scope.settle();
  }
}
