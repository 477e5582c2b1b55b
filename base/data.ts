/**
 * A collection that counts as plain data, as an array or a `Map` does. An instance of any other class
 * is a reference: it is neither copied nor looked into.
 */
export abstract class Data {}

type Entries = [key: unknown, value: unknown][];

export function isData(value: unknown): value is object {
  if (typeof value !== 'object' || value === null) return false;
  return (
    Object.getPrototypeOf(value) === Object.prototype ||
    Array.isArray(value) ||
    value instanceof Data ||
    value instanceof Map ||
    value instanceof Set ||
    value instanceof Uint8Array
  );
}

/** Gives a function that puts all the data under `root` back as it is now, in the same objects. */
export function snapshotOf(root: unknown): () => void {
  const saved = new Map<object, Entries>();
  for (const pending = [root]; pending.length > 0;) {
    const value = pending.pop();
    if (!isData(value) || saved.has(value)) continue;
    const entries = entriesOf(value);
    saved.set(value, entries);
    for (const [, item] of entries) pending.push(item);
  }
  return () => saved.forEach((entries, value) => refill(value, entries));
}

/** A deep copy of data, which shares its references with the original. */
export function cloneOf<Value>(value: Value, clones: Map<object, object> = new Map()): Value {
  if (!isData(value)) return value;
  if (clones.has(value)) return clones.get(value) as Value;
  const clone = emptyLike(value);
  clones.set(value, clone);
  refill(
    clone,
    entriesOf(value).map(([key, item]) => [key, cloneOf(item, clones)]),
  );
  return clone as Value;
}

export function entriesOf(value: object): Entries {
  return 'entries' in value && typeof value.entries === 'function' && !isKeyedByName(value)
    ? [...(value.entries() as Entries)]
    : Object.entries(value);
}

function isKeyedByName(value: object): boolean {
  return value instanceof Data || Object.getPrototypeOf(value) === Object.prototype;
}

function emptyLike(value: object): object {
  if (isKeyedByName(value)) return Object.create(Object.getPrototypeOf(value) as object) as object;
  if (value instanceof Uint8Array) return new Uint8Array(value.length);
  return value instanceof Map ? new Map() : value instanceof Set ? new Set() : [];
}

function refill(value: object, entries: Entries): void {
  if (value instanceof Map || value instanceof Set) value.clear();
  else if (Array.isArray(value)) Reflect.set(value, 'length', entries.length);
  else if (isKeyedByName(value)) {
    const kept = new Set(entries.map(([key]) => key));
    for (const key of Object.keys(value)) if (!kept.has(key)) Reflect.deleteProperty(value, key);
  }
  for (const [key, item] of entries) {
    if (value instanceof Map) value.set(key, item);
    else if (value instanceof Set) value.add(item);
    else Reflect.set(value, key as PropertyKey, item);
  }
}
