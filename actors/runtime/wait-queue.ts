import { LinkedList } from './linked-list.js';
import type { Waiter } from './waiter.js';

/** The waiters of one primitive. As in TI's kernel, it is never sorted again. */
export class WaitQueue extends LinkedList<Waiter> {
  /** The last waiter of each priority, known for as long as the queue is in priority order. */
  private lastOf: Map<number, Waiter> | undefined = undefined;

  /** Puts a waiter in front of the first one whose priority is now strictly lower. */
  insertByPriority(waiter: Waiter): void {
    if (this.size === 0) this.lastOf = new Map();
    const { priority } = waiter;
    let previous: Waiter | undefined;
    if (this.lastOf) {
      for (const last of this.lastOf.values()) {
        if (last.priority >= priority && last.priority < (previous?.priority ?? Infinity)) {
          previous = last;
        }
      }
      this.lastOf.set(priority, waiter);
    } else {
      for (let at = this.first; at && at.priority >= priority; at = at.next) previous = at;
    }
    this.insertAfter(previous, waiter);
  }

  override remove(waiter: Waiter): void {
    const { priority, previous } = waiter;
    if (this.lastOf?.get(priority) === waiter) {
      if (previous?.priority === priority) this.lastOf.set(priority, previous);
      else this.lastOf.delete(priority);
    }
    super.remove(waiter);
  }

  override reprioritised(): void {
    this.lastOf = undefined;
  }

  /** Takes out the first waiter. There must be one. */
  shift(): Waiter {
    const waiter = this.first!;
    this.remove(waiter);
    return waiter;
  }

  ids(limit: number): string[] {
    return this.toArray(limit).map(({ id }) => id);
  }
}
