import { Fifo } from './fifo.js';

/** Up to this length a list is copied at once. */
export const LONGEST_COPIED = 1024;

const INSPECT = Symbol.for('nodejs.util.inspect.custom');

type Change<T> = (items: Fifo<T>) => void;

/** A `Fifo` that can be listed after every change, at a cost that does not grow with its length. */
export class ListedFifo<T> extends Fifo<T> {
  /** The items at some moment, and each change since. It is kept only while long lists are asked for. */
  private journal: { readonly items: T[]; readonly changes: Change<T>[] } | undefined = undefined;
  private listed: unknown[] | undefined = undefined;

  override push(item: T): void {
    if (this.journal) this.noteInsert(this.size, item);
    super.push(item);
  }

  override shift(): T | undefined {
    if (this.journal) this.note((items) => items.shift());
    return super.shift();
  }

  override insert(index: number, item: T): void {
    if (this.journal) this.noteInsert(index, item);
    super.insert(index, item);
  }

  override remove(item: T): void {
    const { journal } = this;
    // It may shift, which must not be noted too.
    this.journal = undefined;
    super.remove(item);
    this.journal = journal;
    if (journal) this.note((items) => items.remove(item));
  }

  /** The oldest `limit` items as they are now. A long list is filled in only when an item is read. */
  list<Shown>(limit: number, show: (item: T) => Shown): Shown[] {
    if (limit < this.size || this.size <= LONGEST_COPIED) return this.toArray(limit).map(show);
    const { items, changes } = (this.journal ??= { items: this.toArray(), changes: [] });
    const { length } = changes;
    return (this.listed ??= lazyArray(this.size, () => {
      const then = new Fifo<T>();
      for (const item of items) then.push(item);
      for (const change of changes.slice(0, length)) change(then);
      return then.toArray().map(show);
    })) as Shown[];
  }

  private noteInsert(index: number, item: T): void {
    this.note((items) => items.insert(index, item));
  }

  private note(change: Change<T>): void {
    const { items, changes } = this.journal!;
    this.listed = undefined;
    if (changes.push(change) > items.length) this.journal = undefined;
  }
}

function lazyArray<Item>(length: number, read: () => Item[]): Item[] {
  const array: Item[] = Object.assign([], { [INSPECT]: read });
  const fill = (): void => {
    if (!Object.hasOwn(array, INSPECT)) return;
    Reflect.deleteProperty(array, INSPECT);
    for (const item of read()) array.push(item);
  };
  const traps = ['has', 'set', 'ownKeys', 'getOwnPropertyDescriptor', 'preventExtensions'] as const;
  const handler: ProxyHandler<Item[]> = Object.fromEntries(
    traps.map((trap) => [
      trap,
      (...args: unknown[]) => (fill(), Reflect.apply(Reflect[trap], undefined, args)),
    ]),
  );
  handler.get = (_, key) =>
    key === 'length' && Object.hasOwn(array, INSPECT) ? length : (fill(), Reflect.get(array, key));
  return new Proxy(array, handler);
}
