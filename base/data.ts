/**
 * A collection that counts as plain data, as an array or a `Map` does. An instance of any other class
 * is a reference: it is neither copied nor looked into.
 */
export abstract class Data {}

type Fields = Record<string, unknown>;

/** Up to so many objects, looking through a list is faster than keeping a set. */
const FEW = 32;
/** By prototype, whether its instances are data. */
const kinds = new Map<object | null, boolean>();
const MOST_KINDS = 1000;

export function isData(value: unknown): value is object {
  if (typeof value !== 'object' || value === null) return false;
  if (Array.isArray(value)) return true;
  const prototype = Object.getPrototypeOf(value) as object | null;
  if (prototype === Object.prototype) return true;
  let answer = kinds.get(prototype);
  if (answer === undefined) {
    answer = [Data, Map, Set, Uint8Array].some((kind) => value instanceof kind);
    if (kinds.size < MOST_KINDS) kinds.set(prototype, answer);
  }
  return answer;
}

/** Gives a function that puts all the data under `root` back as it is now, in the same objects. */
export function snapshotOf(root: unknown): () => void {
  const objects: object[] = isData(root) ? [root] : [];
  // For each object: how many items it has, and those; or -1, and a copy of it.
  const saved: unknown[] = [];
  let seen: Set<object> | undefined;
  for (let i = 0; i < objects.length; i++) {
    const start = saved.length;
    let items = saved;
    const object = objects[i]!;
    if (!saveItems(object, saved))
      items = object instanceof Uint8Array ? [] : [...(object as Set<unknown>).values()];
    for (let at = items === saved ? start + 1 : 0; at < items.length; at++) {
      const item = items[at];
      if (typeof item !== 'object' || !isData(item)) continue;
      if (objects.length === FEW) seen ??= new Set(objects);
      if (seen ? seen.has(item) : objects.includes(item)) continue;
      seen?.add(item);
      objects.push(item);
    }
  }
  return () => {
    for (let i = 0, at = 0; i < objects.length; i++) at = restoreItems(objects[i]!, saved, at);
  };
}

/** False for a collection that it copies whole. */
function saveItems(object: object, saved: unknown[]): boolean {
  const start = saved.push(0);
  if (Array.isArray(object)) for (let i = 0; i < object.length; i++) saved.push(object[i]);
  else if (object instanceof Map || object instanceof Set || object instanceof Uint8Array) {
    saved[start - 1] = -1;
    saved.push(shallowCopy(object));
    return false;
  } else for (const key in object) saved.push(key, (object as Fields)[key]);
  saved[start - 1] = saved.length - start;
  return true;
}

/** Gives the place of the next object. It writes only what differs, so what is frozen is left alone. */
function restoreItems(object: object, saved: readonly unknown[], from: number): number {
  const start = from + 1;
  const count = saved[from] as number;
  if (count < 0) return (refill(object, saved[start] as object), start + 1);
  const end = start + count;
  if (Array.isArray(object)) {
    if (object.length !== count) object.length = count;
    for (let i = 0; i < count; i++)
      if (object[i] !== saved[start + i]) object[i] = saved[start + i];
    return end;
  }
  const fields = object as Fields;
  let at = start;
  for (const key in fields) {
    if (at === end || key !== saved[at]) {
      delete fields[key];
      continue;
    }
    if (fields[key] !== saved[at + 1]) fields[key] = saved[at + 1];
    at += 2;
  }
  for (; at < end; at += 2) fields[saved[at] as string] = saved[at + 1];
  return end;
}

/** The same for just these collections, and not for what is in them. */
export function shallowSnapshotOf(objects: readonly object[]): () => void {
  const copies = objects.map(shallowCopy);
  return () => objects.forEach((object, i) => refill(object, copies[i]!));
}

/** A deep copy of data, which shares its references with the original. */
export function cloneOf<Value>(value: Value, clones: Map<object, object> = new Map()): Value {
  if (!isData(value)) return value;
  if (clones.has(value)) return clones.get(value) as Value;
  const clone = shallowCopy(value);
  clones.set(value, clone);
  if (clone instanceof Map) clone.forEach((item, key) => clone.set(key, cloneOf(item, clones)));
  else if (!(clone instanceof Set || clone instanceof Uint8Array))
    for (const key in clone) (clone as Fields)[key] = cloneOf((clone as Fields)[key], clones);
  return Object.setPrototypeOf(clone, Object.getPrototypeOf(value) as object) as Value;
}

function shallowCopy(value: object): object {
  if (Array.isArray(value) || value instanceof Uint8Array) return value.slice();
  if (value instanceof Map) return new Map(value);
  return value instanceof Set ? new Set(value) : { ...value };
}

function refill(collection: object, copy: object): void {
  if (Array.isArray(collection)) collection.splice(0, Infinity, ...(copy as unknown[]));
  else if (collection instanceof Map) {
    collection.clear();
    (copy as typeof collection).forEach((item, key) => collection.set(key, item));
  } else if (collection instanceof Set) {
    collection.clear();
    (copy as typeof collection).forEach((item) => collection.add(item));
  } else (collection as Uint8Array).set(copy as Uint8Array);
}
