/** A first-in, first-out list whose `shift` takes constant time at any length. */
export class Fifo<T> {
  private slots: (T | undefined)[] = [undefined, undefined, undefined, undefined];
  private head = 0;
  size = 0;

  push(item: T): void {
    if (this.size === this.slots.length) {
      this.slots = [...this.toArray(), ...Array<undefined>(this.size).fill(undefined)];
      this.head = 0;
    }
    this.slots[(this.head + this.size++) & (this.slots.length - 1)] = item;
  }

  shift(): T | undefined {
    if (this.size === 0) return undefined;
    const item = this.slots[this.head];
    this.slots[this.head] = undefined;
    this.head = (this.head + 1) & (this.slots.length - 1);
    this.size--;
    return item;
  }

  /** The oldest `limit` items. */
  toArray(limit: number = Infinity): T[] {
    const { slots, head } = this;
    const length = Math.min(this.size, limit);
    return Array.from({ length }, (_, i) => slots[(head + i) & (slots.length - 1)] as T);
  }
}
