import { addUnread, Digest } from '../base/digest.js';
import type { Store, Stored } from '../base/store.js';

const digest = new Digest(addUnread);

/** A map of values that never change, as one piece of the store. To look one up costs nothing. */
export class Table<Key, Value> implements Stored {
  share: Stored['share'] = undefined;
  private readonly rows = new Map<Key, Value>();
  private readonly overwritten: [Key, Value | undefined][] = [];
  private high = 0;
  private low = 0;

  constructor(
    private readonly store: Store | undefined,
    private readonly name: string,
  ) {}

  get(key: Key): Value | undefined {
    return this.rows.get(key);
  }

  /** In an order that an undo may change. */
  entries(): Iterable<[Key, Value]> {
    return this.rows;
  }

  /** `undefined` removes the row. */
  set(key: Key, value: Value | undefined): void {
    this.store?.willChange(this);
    if (this.store?.isMarked) this.overwritten.push([key, this.rows.get(key)]);
    this.put(key, value);
  }

  save(): () => void {
    const { length } = this.overwritten;
    return () => {
      while (this.overwritten.length > length) this.put(...this.overwritten.pop()!);
    };
  }

  describe(): unknown {
    return this.rows.size === 0 ? undefined : [this.name, this.high, this.low];
  }

  private put(key: Key, value: Value | undefined): void {
    if (this.store) {
      this.count(key, this.rows.get(key), -1);
      this.count(key, value, 1);
    }
    if (value === undefined) this.rows.delete(key);
    else this.rows.set(key, value);
  }

  private count(key: Key, value: Value | undefined, sign: 1 | -1): void {
    if (value === undefined) return;
    const { high, low } = digest.restart().add(key).add(value).finish();
    this.high = (this.high + sign * high) | 0;
    this.low = (this.low + sign * low) | 0;
  }
}
