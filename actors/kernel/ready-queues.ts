import { LinkedList, type Link } from '../runtime/linked-list.js';

/** One queue for each priority from 0 to 31, and a word that says which are not empty. */
export class ReadyQueues<T extends Link<T> & { readonly priority: number }> {
  private readonly queues: LinkedList<T>[] = [];
  private occupied = 0;

  /** The head of the highest queue. */
  get first(): T | undefined {
    return this.occupied === 0 ? undefined : this.queues[31 - Math.clz32(this.occupied)]!.first;
  }

  has(item: T): boolean {
    return item.list !== undefined && item.list === this.queues[item.priority];
  }

  /** An item of priority -1 joins no queue. */
  add(item: T, end: 'head' | 'tail'): void {
    const { priority } = item;
    if (priority < 0) return;
    const queue = (this.queues[priority] ??= new LinkedList());
    queue.insertAfter(end === 'head' ? undefined : queue.last, item);
    this.occupied |= 1 << priority;
  }

  remove(item: T): void {
    const queue = item.list;
    queue?.remove(item);
    if (queue?.size === 0) this.occupied &= ~(1 << item.priority);
  }

  /** In the order in which they would run. */
  toArray(limit: number): T[] {
    const items: T[] = [];
    for (let priority = this.queues.length - 1; priority >= 0; priority--) {
      let item = this.queues[priority]?.first;
      for (; item !== undefined && items.length < limit; item = item.next) items.push(item);
    }
    return items;
  }
}
