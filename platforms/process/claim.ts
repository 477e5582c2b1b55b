import { claimMachine } from '../../machines/process/claim.js';
import { lapsed } from './delegate-error.js';
import { defineObject } from '../../actors/runtime/definition.js';
import type { Ref } from '../../actors/runtime/ref.js';
import { partOf } from '../../actors/runtime/scope.js';
import { unwatchAbort, watchAbort, type Abortable } from '../live/abort.js';
import type { LiveScope } from '../live/live-scope.js';
import type { Grant, Link } from './link.js';

/** `reason` is that of a failure, an abort or a loss. */
type ClaimMessage = { readonly reason?: unknown } & (
  | { readonly type: 'granted'; readonly isLoan: boolean }
  | { readonly type: 'returned'; readonly wasHeld: boolean }
  | { readonly type: 'refused' | 'failed' | 'abort' | 'lost' | 'leave' }
);

interface ClaimTypes {
  /** All that a claim acts on is outside the process, or is a promise of the application's. */
  readonly settings: Claim;
  readonly record: object;
  readonly view: { caller: string };
  readonly event: ClaimMessage;
}

const claim = /* @__PURE__ */ defineObject<ClaimTypes, typeof claimMachine>({
  kind: 'claim',
  machine: claimMachine,
  initial: () => ({}),
  view: ({ settings: { caller } }) => ({ caller }),
  facts: {
    granted: (_, { isLoan }) => ({ isLoan }),
    returned: (_, { wasHeld }) => ({ wasHeld }),
  },
  effects: {
    deliver: ({ settings }) => settings.resolve(true),
    confirmLeave: ({ settings }) => settings.resolve(true),
    turnAway: ({ settings }) => settings.resolve(false),
    reject: ({ settings }, { reason }: ClaimMessage) => settings.reject(reason),
    stopAsking: ({ settings }) => settings.asking.abort(),
    giveBack({ settings }) {
      settings.pending = settings.grant!.giveBack(true).then(
        (wasHeld) => settings.send({ type: 'returned', wasHeld }),
        (reason: unknown) => settings.send({ type: 'returned', wasHeld: false, reason }),
      );
    },
    // Its caller has had an answer already, and a lease that cannot be given back expires.
    giveBackUnfinished({ settings }) {
      settings.pending = settings.grant!.giveBack(false).catch(() => {});
    },
    warnHolder: ({ settings: { loss, scope } }, { reason }: ClaimMessage) =>
      loss.abort(reason ?? lapsed(scope.name)),
    reportLoss: ({ settings }) => settings.reject(settings.loss.signal.reason),
  },
});

/** One call's requests to a delegate. It sends each answer to the claim's chart, which decides. */
export class Claim implements Abortable {
  readonly object: Ref<ClaimTypes>;
  readonly asking = new AbortController();
  /** Aborts if what was granted is lost. */
  readonly loss = new AbortController();
  grant: Grant | undefined = undefined;
  /** Its latest request to the delegate, which never rejects. */
  pending: Promise<unknown> = Promise.resolve();
  /** Settle the promise of the open `ask` or `leave`. */
  resolve!: (isGranted: boolean) => void;
  reject!: (reason: unknown) => void;

  constructor(
    readonly scope: LiveScope,
    readonly caller: string,
  ) {
    this.object = scope.spawn(claim, partOf(scope.origin, 'claim'), this);
  }

  /** Tells whether it was granted in time. */
  ask(
    link: Link,
    isLoan: boolean,
    timeout: number,
    signal: AbortSignal | undefined,
  ): Promise<boolean> {
    if (signal) watchAbort(signal, this);
    const onLoss = (reason: unknown): void => this.send({ type: 'lost', reason });
    const answer = this.nextAnswer();
    this.pending = link
      .take({ isLoan, timeout, signal: this.asking.signal, onLoss })
      .finally(() => signal && unwatchAbort(signal, this))
      .then(
        (grant) => {
          this.grant = grant;
          this.send(grant ? { type: 'granted', isLoan } : { type: 'refused' });
        },
        (reason: unknown) => this.send({ type: 'failed', reason }),
      );
    this.scope.run(() => this.scope.announce(this.object));
    return answer;
  }

  abort(reason: unknown): void {
    this.send({ type: 'abort', reason });
  }

  /** Rejects if it had been lost. */
  async leave(): Promise<void> {
    const answer = this.nextAnswer();
    this.send({ type: 'leave' });
    await answer;
  }

  private nextAnswer(): Promise<boolean> {
    return new Promise((resolve, reject) => Object.assign(this, { resolve, reject }));
  }

  send(message: ClaimMessage): void {
    this.scope.run(() => this.scope.send(this.object, message));
  }
}
