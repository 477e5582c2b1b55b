import { Fifo } from '../../base/fifo.js';
import type { Waiter } from './waiter.js';

/** The waiters of one primitive. As in TI's kernel, it is never sorted again. */
export class WaitQueue extends Fifo<Waiter> {
  /** No waiter's priority has changed since it joined. */
  private isSorted = true;

  /** Puts a waiter in front of the first one whose priority is now strictly lower. */
  insertByPriority(waiter: Waiter): void {
    const { priority } = waiter.record;
    const isAhead = (index: number): boolean => this.at(index).record.priority >= priority;
    let [low, high] = [0, this.size];
    this.isSorted ||= high === 0;
    if (!this.isSorted) while (low < high && isAhead(low)) low++;
    else if (high === 0 || isAhead(high - 1)) low = high;
    else {
      while (low < high) {
        const middle = (low + high) >> 1;
        if (isAhead(middle)) low = middle + 1;
        else high = middle;
      }
    }
    this.insert(low, waiter);
  }

  reprioritised(): void {
    this.isSorted = false;
  }

  ids(limit: number): string[] {
    return this.toArray(limit).map(({ id }) => id);
  }
}
