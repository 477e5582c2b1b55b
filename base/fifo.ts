import { DIGEST } from './digest.js';
import { Data } from './data.js';

/** A first-in, first-out list whose ends take constant time at any length. */
export class Fifo<T> extends Data {
  private slots: (T | undefined)[] = [undefined, undefined, undefined, undefined];
  private head = 0;
  size = 0;

  get first(): T | undefined {
    return this.slots[this.head];
  }

  at(index: number): T {
    return this.slots[this.slotOf(index)]!;
  }

  push(item: T): void {
    if (this.size === this.slots.length) this.grow();
    this.slots[this.slotOf(this.size++)] = item;
  }

  shift(): T | undefined {
    if (this.size === 0) return undefined;
    const item = this.slots[this.head];
    this.slots[this.head] = undefined;
    this.head = this.slotOf(1);
    this.size--;
    return item;
  }

  /** It moves the items on the shorter side of `index`, and so does `remove`. */
  insert(index: number, item: T): void {
    if (this.size === this.slots.length) this.grow();
    if (2 * index < this.size) {
      this.head = this.slotOf(-1);
      for (let at = 0; at < index; at++) this.move(at + 1, at);
    } else for (let at = this.size; at > index; at--) this.move(at - 1, at);
    this.size++;
    this.slots[this.slotOf(index)] = item;
  }

  remove(item: T): void {
    for (let front = 0, back = this.size - 1; front <= back; front++, back--) {
      if (this.at(front) === item) {
        for (let at = front; at > 0; at--) this.move(at - 1, at);
        return void this.shift();
      }
      if (this.at(back) === item) {
        for (let at = back + 1; at < this.size; at++) this.move(at, at - 1);
        return void (this.slots[this.slotOf(--this.size)] = undefined);
      }
    }
  }

  /** The oldest `limit` items. */
  toArray(limit: number = Infinity): T[] {
    const items: T[] = [];
    for (let index = 0; index < this.size && index < limit; index++) items.push(this.at(index));
    return items;
  }

  [DIGEST](): unknown {
    return this.size === 0 ? 0 : this.toArray();
  }

  private slotOf(index: number): number {
    return (this.head + index) & (this.slots.length - 1);
  }

  private move(from: number, to: number): void {
    this.slots[this.slotOf(to)] = this.at(from);
  }

  private grow(): void {
    this.slots = [...this.toArray(), ...Array<undefined>(this.size).fill(undefined)];
    this.head = 0;
  }
}

/** A `Fifo` of another object's, which may be looked at but not changed. */
export type ReadonlyFifo<T> = Pick<Fifo<T>, 'size' | 'first' | 'at' | 'toArray'>;
