/** The links that an item carries itself, so it is in one list at a time and leaves it at once. */
export interface Link<T extends Link<T>> {
  next: T | undefined;
  previous: T | undefined;
  list: LinkedList<T> | undefined;
}

export class LinkedList<T extends Link<T>> {
  first: T | undefined = undefined;
  last: T | undefined = undefined;
  size = 0;

  /** Puts `item` after `previous`, or first if there is none. */
  insertAfter(previous: T | undefined, item: T): void {
    const next = previous ? previous.next : this.first;
    item.previous = previous;
    item.next = next;
    item.list = this;
    if (previous) previous.next = item;
    else this.first = item;
    if (next) next.previous = item;
    else this.last = item;
    this.size++;
  }

  append(item: T): void {
    this.insertAfter(this.last, item);
  }

  remove(item: T): void {
    const { previous, next } = item;
    if (previous) previous.next = next;
    else this.first = next;
    if (next) next.previous = previous;
    else this.last = previous;
    item.next = item.previous = item.list = undefined;
    this.size--;
  }

  /** The priority of an item in this list has changed. */
  reprioritised(): void {}

  toArray(limit: number): T[] {
    const items: T[] = [];
    for (let item = this.first; item && items.length < limit; item = item.next) items.push(item);
    return items;
  }
}
