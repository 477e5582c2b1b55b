import type { Site } from '../../base/site.js';
import type { Receiver } from '../../actors/runtime/dispatcher.js';
import type { Address, AnyEvent, Ref } from '../../actors/runtime/ref.js';
import type { Block, Waiter, WaiterEvent } from '../../actors/runtime/waiter.js';
import type { LiveScope } from './live-scope.js';

/** All that the definition of a primitive reads of a waiter. */
type Readable = Pick<Waiter, 'id' | 'record' | 'caller' | 'callSite'>;

/** A waiter that is not a thread. It gets the same messages from a primitive as a task does. */
export abstract class ExternalWaiter implements Readable, Receiver {
  abstract readonly id: string;
  callSite: Site | undefined = undefined;
  priority = 0;
  result: unknown = undefined;
  waitingOn: Ref | undefined = undefined;
  /** The event of its latest request. */
  asked: object | undefined = undefined;

  constructor(readonly scope: LiveScope) {}

  get caller(): 'task' {
    return 'task';
  }

  get record(): Waiter['record'] {
    return this;
  }

  /** Itself, as the sender of a message. */
  get ref(): Waiter {
    return this as Readable as Waiter;
  }

  /** Makes a call, which ends in `answer`. A gate has no polls, so a `timeout` of 0 expires here. */
  request<Event extends { readonly type: string; readonly timeout?: number }>(
    to: Address<Event>,
    event: NoInfer<Event>,
  ): void {
    this.asked = event;
    this.scope.send(to, event, this.ref);
    if (this.waitingOn === undefined) this.answer(this.result);
    else if (event.timeout === 0) this.expire();
  }

  receive(message: AnyEvent, from: Ref | undefined): void {
    const event = message as WaiterEvent;
    switch (event.type) {
      case 'reply':
        return void (this.result = event.value);
      case 'block':
        return this.block(event, from!);
      case 'wake':
        this.result = event.value;
        this.unblock(event.by, false);
        return this.answer(this.result);
      case 'inherit':
        return void (this.priority = event.priority);
    }
  }

  /** Leaves the queue, and answers as for a timeout. */
  expire(): void {
    this.withdraw(true);
    this.answer(this.result);
  }

  /** Leaves the queue, and gives no answer. */
  withdraw(timedOut: boolean = false): void {
    this.scope.send(this.waitingOn!, { type: 'withdraw' }, this.ref);
    this.unblock(undefined, timedOut);
  }

  protected abstract answer(result: unknown): void;

  /** It waits for up to `timeout` milliseconds. */
  protected onBlock?(timeout: number): void;

  protected onUnblock?(): void;

  private block({ purpose, timeout, value }: Block, on: Ref): void {
    const { bus } = this.scope;
    this.result = value;
    this.waitingOn = on;
    this.onBlock?.(timeout);
    bus.subscribers.block?.next({
      type: 'block',
      time: bus.now,
      thread: this.id,
      on: on.id,
      purpose,
      timeout: timeout === Infinity ? undefined : timeout,
    });
  }

  private unblock(by: Ref | undefined, timedOut: boolean): void {
    const { bus } = this.scope;
    this.waitingOn = undefined;
    this.onUnblock?.();
    bus.subscribers.wake?.next({
      type: 'wake',
      time: bus.now,
      thread: this.id,
      by: by?.id,
      timedOut,
    });
  }
}
