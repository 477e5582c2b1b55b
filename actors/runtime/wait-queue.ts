import { LinkedList } from './linked-list.js';
import type { Waiter } from './waiter.js';

/** The waiters of one primitive. As in TI's kernel, it is never sorted again. */
export class WaitQueue extends LinkedList<Waiter> {
  /** The last waiter of each priority, known for as long as the queue is in priority order. */
  private lastOf: Map<number, Waiter> | undefined = undefined;
  /** Every waiter has the same priority, so there is no need of `lastOf` yet. */
  private isUniform = false;

  /** Puts a waiter in front of the first one whose priority is now strictly lower. */
  insertByPriority(waiter: Waiter): void {
    const { priority } = waiter;
    const { last } = this;
    if (!last || (this.isUniform && last.priority === priority)) {
      this.isUniform = true;
      this.lastOf = undefined;
      return this.append(waiter);
    }
    if (this.isUniform) this.lastOf = new Map([[last.priority, last]]);
    this.isUniform = false;
    let previous: Waiter | undefined;
    if (this.lastOf) {
      for (const each of this.lastOf.values()) {
        if (each.priority >= priority && each.priority < (previous?.priority ?? Infinity)) {
          previous = each;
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
    this.isUniform = false;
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
