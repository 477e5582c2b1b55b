import type { Address } from '../../actors/runtime/ref.js';
import { unwatchAbort, watchAbort, type Abortable } from './abort.js';
import { ExternalWaiter } from './external-waiter.js';
import { type LiveScope, callWatcher } from './live-scope.js';
import { startTimer } from './real-time.js';
import { readWait, WAIT_OPTIONS, type WaitOptions } from './wait-options.js';

/** What can end a wait early. Most waits have none, and a long queue is the lighter for that. */
interface Limits {
  /** In milliseconds. */
  readonly timeout: number;
  readonly signal: AbortSignal | undefined;
  reject: (reason: unknown) => void;
  cancelTimer: (() => void) | undefined;
}

/** Stands in a primitive's queue for one call of an application, and settles that call's promise. */
export class PromiseWaiter<Result = unknown> extends ExternalWaiter implements Abortable {
  private name: string | number;
  private limits: Limits | undefined = undefined;

  /** It throws if the options are bad, or the signal has aborted. */
  constructor(
    scope: LiveScope,
    protected resolve: (result: Result) => void,
    reject: (reason: unknown) => void,
    options: WaitOptions | undefined,
    known: readonly string[] = WAIT_OPTIONS,
  ) {
    super(scope);
    this.name = ++scope.callers;
    this.callSite = scope.locate();
    if (options === undefined) return;
    const { timeout, signal, priority, name } = readWait(options, known, scope.name);
    this.limits = { timeout, signal, reject, cancelTimer: undefined };
    this.priority = priority;
    if (name !== undefined) this.name = name;
  }

  get id(): string {
    const { name } = this;
    return typeof name === 'string' ? name : (this.name = `#${name}`);
  }

  /** In milliseconds. */
  get timeout(): number {
    return this.limits?.timeout ?? Infinity;
  }

  call<Event extends { readonly type: string }>(to: Address<Event>, event: NoInfer<Event>): void {
    callWatcher.onCall?.(this.scope, this.id);
    this.scope.beginCall();
    this.request(to, event);
    this.scope.endCall();
  }

  abort(reason: unknown): void {
    this.scope.run(() => {
      this.withdraw();
      this.limits!.reject(reason);
    });
  }

  /** Its outcome is to settle another promise. */
  protected settleWith(resolve: (result: Result) => void, reject: (reason: unknown) => void): void {
    this.resolve = resolve;
    this.limits ??= { timeout: Infinity, signal: undefined, reject, cancelTimer: undefined };
    this.limits.reject = reject;
  }

  protected answer(result: unknown): void {
    this.resolve(result as Result);
  }

  protected override onBlock(timeout: number): void {
    const { limits } = this;
    if (limits?.signal) watchAbort(limits.signal, this);
    if (timeout === Infinity) return;
    limits!.cancelTimer = startTimer(timeout, () => this.scope.run(() => this.expire()));
  }

  protected override onUnblock(): void {
    const { limits } = this;
    limits?.cancelTimer?.();
    if (limits?.signal) unwatchAbort(limits.signal, this);
  }
}
