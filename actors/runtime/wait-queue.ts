import { Fifo, type ReadonlyFifo } from '../../base/fifo.js';
import type { Waiter } from './waiter.js';

/** The waiters of one primitive. As in TI's kernel, it is never sorted again. */
export class WaitQueue extends Fifo<Waiter> {
  /** No waiter's priority has changed since it joined. */
  private isSorted = true;

  /** Puts a waiter in front of the first one whose priority is now strictly lower. */
  insertByPriority(waiter: Waiter): void {
    const { priority } = waiter.record;
    this.isSorted ||= this.size === 0;
    let place = this.isSorted ? placeByPriority(this, priority) : 0;
    while (place < this.size && this.at(place).record.priority >= priority) place++;
    this.insert(place, waiter);
  }

  reprioritised(): void {
    this.isSorted = false;
  }

  ids(limit: number): string[] {
    return this.toArray(limit).map(({ id }) => id);
  }
}

/** Where a priority belongs among waiters who are sorted: behind each that has as much. */
export function placeByPriority(waiters: ReadonlyFifo<Waiter>, priority: number): number {
  let [low, high] = [0, waiters.size];
  if (high === 0 || waiters.at(high - 1).record.priority >= priority) return high;
  while (low < high) {
    const middle = (low + high) >> 1;
    if (waiters.at(middle).record.priority >= priority) low = middle + 1;
    else high = middle;
  }
  return low;
}
