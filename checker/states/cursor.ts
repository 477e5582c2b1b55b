import { DIGEST, ModelValue } from '../../base/digest.js';

type View = 'entries' | 'keys' | 'values';

/** Where a `for … of` stands. Unlike an iterator, it can be read, and it never changes. */
export class Cursor {
  private constructor(
    private readonly source: unknown,
    /** The source itself if it is a list, and otherwise its characters or keys as the loop began. */
    private readonly items: ArrayLike<unknown>,
    readonly view: View,
    private readonly index: number,
  ) {}

  /** None for what has an iterator of its own making. */
  static over(source: unknown, view: View | undefined): Cursor | undefined {
    if (typeof source === 'string' && !view) return new Cursor(source, [...source], 'values', 0);
    const type = Object(source) === source ? (Object.getPrototypeOf(source) as unknown) : undefined;
    if (type === Array.prototype || (ArrayBuffer.isView(source) && 'length' in source))
      return new Cursor(source, source as unknown[], view ?? 'values', 0);
    if (type !== Map.prototype && type !== Set.prototype) return undefined;
    const byDefault = type === Map.prototype ? 'entries' : 'values';
    return new Cursor(source, [...(source as Set<unknown>).keys()], view ?? byDefault, 0);
  }

  /** Keys have come or gone, which an iterator would have seen. */
  get isStale(): boolean {
    const { source, items } = this;
    if (!(source instanceof Map || source instanceof Set)) return false;
    return source.size !== items.length || [...source.keys()].some((key, i) => key !== items[i]);
  }

  next(): Cursor {
    return new Cursor(this.source, this.items, this.view, this.index + 1);
  }

  result(): IteratorResult<unknown> {
    const { source, items, view, index } = this;
    if (index >= items.length) return { done: true, value: undefined };
    const item = items[index];
    const key = source instanceof Map || source instanceof Set ? item : index;
    const value: unknown = source instanceof Map ? source.get(item) : item;
    return {
      done: false,
      value: view === 'entries' ? [key, value] : view === 'keys' ? key : value,
    };
  }

  [DIGEST](): unknown {
    return [new ModelValue(this.source), this.view, this.index];
  }
}
