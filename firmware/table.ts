import { addUnread, Digest } from '../base/digest.js';
import type { Store, Stored } from '../base/store.js';

/** With the hash that it had when it was set. */
interface Row<Value> {
  readonly value: Value;
  readonly high: number;
  readonly low: number;
}

const digest = new Digest(addUnread);

/** A map of values that never change, as one piece of the store. To look one up costs nothing. */
export class Table<Key, Value> implements Stored {
  share: Stored['share'] = undefined;
  private readonly rows = new Map<Key, Row<Value>>();
  private readonly overwritten: [Key, Row<Value> | undefined][] = [];
  private high = 0;
  private low = 0;

  constructor(
    private readonly store: Store | undefined,
    private readonly name: string,
  ) {}

  get(key: Key): Value | undefined {
    return this.rows.get(key)?.value;
  }

  /** In an order that an undo may change. */
  *entries(): Iterable<[Key, Value]> {
    for (const [key, { value }] of this.rows) yield [key, value];
  }

  /** `undefined` removes the row. */
  set(key: Key, value: Value | undefined): void {
    const { store } = this;
    store?.willChange(this);
    if (store?.isMarked) this.overwritten.push([key, this.rows.get(key)]);
    const { high, low } = store ? digest.restart().add(key).add(value).finish() : digest;
    this.put(key, value === undefined ? undefined : { value, high, low });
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

  private put(key: Key, row: Row<Value> | undefined): void {
    const old = this.rows.get(key);
    this.high = (this.high - (old?.high ?? 0) + (row?.high ?? 0)) | 0;
    this.low = (this.low - (old?.low ?? 0) + (row?.low ?? 0)) | 0;
    if (row) this.rows.set(key, row);
    else this.rows.delete(key);
  }
}
