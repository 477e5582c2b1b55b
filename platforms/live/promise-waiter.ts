import type { Site } from '../../base/site.js';
import type { LinkedList } from '../runtime/linked-list.js';
import type { Impact, Waitable, Waiter } from '../../actors/runtime/waiter.js';
import { unwatchAbort, watchAbort, type Abortable } from './abort.js';
import type { LiveScope, Resumable } from './live-scope.js';
import { startTimer } from './real-time.js';
import { readWait, WAIT_OPTIONS, type WaitOptions } from './wait-options.js';

/** What can end a wait early. Most waits have none, and a long queue is the lighter for that. */
interface Limits {
  /** In milliseconds. */
  readonly timeout: number;
  readonly signal: AbortSignal | undefined;
  readonly reject: (reason: unknown) => void;
  cancelTimer: (() => void) | undefined;
}

/** Stands in a primitive's queue for one call of an application, and settles that call's promise. */
export class PromiseWaiter<Result = unknown> implements Waiter, Abortable, Resumable {
  next: Waiter | undefined = undefined;
  previous: Waiter | undefined = undefined;
  list: LinkedList<Waiter> | undefined = undefined;
  impact: Impact = 'changes';
  priority = 0;
  site: Site | undefined = undefined;
  private name: string | number = 0;
  private limits: Limits | undefined = undefined;
  private result: unknown = undefined;
  private continuation: ((result: unknown) => void) | undefined = undefined;
  private waitingOn: Waitable | undefined = undefined;

  constructor(
    protected readonly scope: LiveScope,
    private resolve: (result: Result) => void,
  ) {
    this.renew(resolve);
  }

  get id(): string {
    const { name } = this;
    return typeof name === 'string' ? name : (this.name = `#${name}`);
  }

  get caller(): 'task' {
    return 'task';
  }

  /** In milliseconds. */
  get timeout(): number {
    return this.limits?.timeout ?? Infinity;
  }

  /** Makes it stand for a new call. Its earlier one must be over. */
  renew(resolve: (result: Result) => void): this {
    this.resolve = resolve;
    this.name = ++this.scope.callers;
    this.site = this.scope.locate();
    this.priority = 0;
    this.limits = this.result = undefined;
    return this;
  }

  /** Takes the call's options, before the actor is sent anything. It throws if the call is off. */
  open(
    options: WaitOptions | undefined,
    reject: (reason: unknown) => void,
    known: readonly string[] = WAIT_OPTIONS,
  ): this {
    if (options !== undefined) {
      const { timeout, signal, priority, name } = readWait(options, known, this.scope.origin.name);
      this.limits = { timeout, signal, reject, cancelTimer: undefined };
      this.priority = priority;
      if (name !== undefined) this.name = name;
    }
    this.scope.begin();
    return this;
  }

  /** The actor has heard the call, and has either answered it or blocked it. */
  sent(): void {
    if (this.waitingOn === undefined) this.resume();
    this.scope.settle();
  }

  reply(value: unknown): void {
    this.result = value;
  }

  block(on: Waitable, timeout: number): void {
    const { limits } = this;
    const { bus } = this.scope;
    this.waitingOn = on;
    if (limits?.signal) watchAbort(limits.signal, this);
    if (timeout !== Infinity) limits!.cancelTimer = startTimer(timeout, () => this.expire());
    if (!bus.hears.transition) return;
    bus.publish({
      type: 'block',
      time: bus.now,
      thread: this.id,
      on: on.id,
      purpose: on.purpose,
      timeout: timeout === Infinity ? undefined : timeout,
    });
  }

  wake(value: unknown, by: Waiter | undefined): void {
    this.result = value;
    this.unblock(by, false);
    if (this.continuation) this.scope.resumeLater(this);
    else this.resume();
  }

  onResume(next: (result: unknown) => void): void {
    this.continuation = next;
  }

  inherit(priority: number): void {
    this.priority = priority;
  }

  resume(): void {
    const { continuation } = this;
    this.continuation = undefined;
    continuation?.(this.result);
    this.resolve(this.outcomeOf(this.result));
  }

  abort(reason: unknown): void {
    this.withdraw(false);
    this.limits!.reject(reason);
    this.scope.settle();
  }

  /** The timeout has come. A gate has no polls, so its caller brings that about at once. */
  expire(): void {
    this.withdraw(true);
    this.resume();
    this.scope.settle();
  }

  protected get isBlocked(): boolean {
    return this.waitingOn !== undefined;
  }

  /** What the promise gives for the actor's reply. */
  protected outcomeOf(reply: unknown): Result {
    return reply as Result;
  }

  private withdraw(timedOut: boolean): void {
    this.scope.begin();
    this.waitingOn!.withdraw(this);
    this.unblock(undefined, timedOut);
  }

  private unblock(by: Waiter | undefined, timedOut: boolean): void {
    const { limits } = this;
    const { bus } = this.scope;
    this.waitingOn = undefined;
    limits?.cancelTimer?.();
    if (limits?.signal) unwatchAbort(limits.signal, this);
    if (!bus.hears.transition) return;
    bus.publish({ type: 'wake', time: bus.now, thread: this.id, by: by?.id, timedOut });
  }
}
