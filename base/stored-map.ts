import { snapshotOf } from './data.js';
import type { Store, Stored } from './store.js';

/**
 * Which of a row's fields are state, and so count in the store's hash: those on which it depends
 * whether there will be a finding. It gives `undefined` for a row that is as good as none.
 */
export type StateOf<Key, Row> = (row: Row, key: Key, store: Store) => unknown;

export interface StoredMap<Key, Row> extends Iterable<[Key, Row]> {
  readonly size: number;
  has(key: Key): boolean;
  get(key: Key): Row | undefined;
  set(key: Key, row: Row): unknown;
  delete(key: Key): boolean;
  keys(): Iterable<Key>;
  values(): Iterable<Row>;
}

export interface StoredSet<Item> {
  has(item: Item): boolean;
  add(item: Item): unknown;
  delete(item: Item): boolean;
}

/**
 * A `Map` of plain data, each row of which is a piece of the store. With no store it is just a `Map`.
 * A row that is looked up counts as changed, so look it up again in each step that changes it.
 *
 * Without a `name` and a `stateOf`, it is put back by an undo but has no share in the hash.
 */
export function storedMap<Key, Row>(
  store: Store | undefined,
  name?: string,
  stateOf?: StateOf<Key, Row>,
): StoredMap<Key, Row> {
  return store ? new Rows(store, name, stateOf) : new Map();
}

/** The same for a `Set`, whose items are state if it has a `name`. */
export function storedSet<Item>(store: Store | undefined, name?: string): StoredSet<Item> {
  if (!store) return new Set();
  const rows = new Rows<Item, true>(store, name, () => name && true);
  return {
    has: (item) => rows.has(item),
    add: (item) => rows.has(item) || rows.set(item, true),
    delete: (item) => rows.delete(item),
  };
}

/** Adds to a list that only grows. An undo takes the item off again. */
export function append<Item>(store: Store | undefined, list: Item[], item: Item): void {
  list.push(item);
  store?.onUndo(() => list.pop());
}

class Entry<Key, Row> implements Stored {
  isPresent = false;
  share: Stored['share'] = undefined;

  constructor(
    private readonly rows: Rows<Key, Row>,
    readonly order: number,
    readonly key: Key,
    public row: Row,
  ) {}

  save(): () => void {
    const { row, isPresent } = this;
    const restore = snapshotOf(row);
    return () => {
      restore();
      this.row = row;
      this.rows.place(this, isPresent);
    };
  }

  describe(store: Store): unknown {
    const state = this.isPresent ? this.rows.stateOf?.(this.row, this.key, store) : undefined;
    return state === undefined ? undefined : [this.rows.name, this.key, state];
  }
}

class Rows<Key, Row> implements StoredMap<Key, Row> {
  private entries = new Map<Key, Entry<Key, Row>>();
  private made = 0;
  /** An undo has put back a row that was deleted, so it is not yet in its old place. */
  private isShuffled = false;

  constructor(
    private readonly store: Store,
    readonly name: string | undefined,
    readonly stateOf: StateOf<Key, Row> | undefined,
  ) {}

  get size(): number {
    return this.entries.size;
  }

  has(key: Key): boolean {
    return this.entries.has(key);
  }

  get(key: Key): Row | undefined {
    return this.toChange(key)?.row;
  }

  set(key: Key, row: Row): void {
    const entry = this.entries.get(key) ?? new Entry(this, this.made++, key, row);
    this.store.willChange(entry);
    entry.row = row;
    entry.isPresent = true;
    this.entries.set(key, entry);
  }

  delete(key: Key): boolean {
    const entry = this.toChange(key);
    if (entry) this.place(entry, false);
    return entry !== undefined;
  }

  keys(): Iterable<Key> {
    if (this.isShuffled) {
      this.entries = new Map([...this.entries].sort(([, a], [, b]) => a.order - b.order));
      this.isShuffled = false;
    }
    return this.entries.keys();
  }

  *values(): Iterable<Row> {
    for (const key of this.keys()) yield this.get(key)!;
  }

  *[Symbol.iterator](): Iterator<[Key, Row]> {
    for (const key of this.keys()) yield [key, this.get(key)!];
  }

  place(entry: Entry<Key, Row>, isPresent: boolean): void {
    if (entry.isPresent === isPresent) return;
    entry.isPresent = isPresent;
    this.isShuffled ||= isPresent;
    if (isPresent) this.entries.set(entry.key, entry);
    else this.entries.delete(entry.key);
  }

  private toChange(key: Key): Entry<Key, Row> | undefined {
    const entry = this.entries.get(key);
    if (entry) this.store.willChange(entry);
    return entry;
  }
}
