import { DIGEST } from '../../base/digest.js';
import { Data } from '../../base/data.js';
import { Fifo } from '../../base/fifo.js';

/** One queue for each priority from 0 to 31, and a word that says which are not empty. */
export class ReadyQueues<T> extends Data {
  private readonly queues: (Fifo<T> | undefined)[] = [];
  private occupied = 0;

  /** The head of the highest queue. */
  get first(): T | undefined {
    return this.occupied === 0 ? undefined : this.queues[31 - Math.clz32(this.occupied)]!.first;
  }

  /** An item of priority -1 joins no queue. */
  add(item: T, priority: number, end: 'head' | 'tail'): void {
    if (priority < 0) return;
    const queue = (this.queues[priority] ??= new Fifo());
    if (end === 'head') queue.insert(0, item);
    else queue.push(item);
    this.occupied |= 1 << priority;
  }

  remove(item: T, priority: number): void {
    const queue = priority < 0 ? undefined : this.queues[priority];
    queue?.remove(item);
    if (queue?.size === 0) this.occupied &= ~(1 << priority);
  }

  /** In the order in which they would run. */
  toArray(limit: number = Infinity): T[] {
    return this.queues.reduceRight<T[]>(
      (items, queue) => items.concat(queue?.toArray(limit - items.length) ?? []),
      [],
    );
  }

  [DIGEST](): unknown {
    return this.occupied === 0 ? 0 : this.queues.filter((queue) => queue && queue.size > 0);
  }
}
