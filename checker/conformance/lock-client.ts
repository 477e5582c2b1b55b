import type { LinkedList } from '../../actors/runtime/linked-list.js';
import type { Impact, Waitable, Waiter } from '../../actors/runtime/waiter.js';

/** A named caller, which stands in the real wait queue of our semaphore or gate. */
export class LockClient implements Waiter {
  next: Waiter | undefined = undefined;
  previous: Waiter | undefined = undefined;
  list: LinkedList<Waiter> | undefined = undefined;
  impact: Impact = 'changes';
  priority = 0;
  readonly caller = 'task';
  readonly site = undefined;
  /** What the actor gave for each entry that is still open. */
  readonly keys: unknown[] = [];
  waitingOn: Waitable | undefined = undefined;

  constructor(
    readonly id: string,
    private readonly onGrant: () => void,
  ) {}

  get isIdle(): boolean {
    return this.keys.length === 0 && !this.waitingOn;
  }

  /** A gate replies with a key, and a semaphore with whether there was a permit. */
  reply(value: unknown): void {
    if (value === false) return;
    this.keys.push(value);
    this.waitingOn = undefined;
    this.onGrant();
  }

  block(on: Waitable): void {
    this.waitingOn = on;
  }

  /** A gate has replied already when it wakes its next owner. */
  wake(value: unknown): void {
    if (this.waitingOn) this.reply(value);
  }

  onResume(): void {}

  inherit(priority: number): void {
    this.priority = priority;
  }

  withdraw(): void {
    this.waitingOn!.withdraw(this);
    this.waitingOn = undefined;
  }

  jumpQueue(): void {
    const queue = this.list!;
    queue.remove(this);
    queue.insertAfter(undefined, this);
  }
}
