/**
 * A collection that counts as plain data, as an array or a `Map` does. An instance of any other class
 * is a reference: it is neither copied nor looked into.
 */
export abstract class Data {}

type Fields = Record<string, unknown>;

/** Up to so many objects, looking through a list is faster than keeping a set. */
const FEW = 32;

export function isData(value: unknown): value is object {
  if (typeof value !== 'object' || value === null) return false;
  return (
    Array.isArray(value) ||
    Object.getPrototypeOf(value) === Object.prototype ||
    value instanceof Data ||
    value instanceof Map ||
    value instanceof Set ||
    value instanceof Uint8Array
  );
}

/** Gives a function that puts all the data under `root` back as it is now, in the same objects. */
export function snapshotOf(root: unknown): () => void {
  const objects: object[] = isData(root) ? [root] : [];
  const copies: object[] = [];
  let seen: Set<object> | undefined;
  const reach = (item: unknown): void => {
    if (!isData(item)) return;
    if (objects.length === FEW) seen ??= new Set(objects);
    if (seen ? seen.has(item) : objects.includes(item)) return;
    seen?.add(item);
    objects.push(item);
  };
  for (let i = 0; i < objects.length; i++) {
    const copy = shallowCopy(objects[i]!);
    copies.push(copy);
    if (Array.isArray(copy) || copy instanceof Map || copy instanceof Set) copy.forEach(reach);
    else if (!(copy instanceof Uint8Array)) for (const key in copy) reach((copy as Fields)[key]);
  }
  return () => {
    for (let i = 0; i < objects.length; i++) refill(objects[i]!, copies[i]!);
  };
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

/** It writes only what differs, so an object that is frozen is left alone. */
function refill(value: object, copy: object): void {
  if (Array.isArray(value)) {
    const items = copy as unknown[];
    if (value.length !== items.length) value.length = items.length;
    for (let i = 0; i < items.length; i++) {
      if (value[i] === items[i]) continue;
      if (items[i] !== undefined || i in items) value[i] = items[i];
      else Reflect.deleteProperty(value, i);
    }
  } else if (value instanceof Map) {
    value.clear();
    (copy as typeof value).forEach((item, key) => value.set(key, item));
  } else if (value instanceof Set) {
    value.clear();
    (copy as typeof value).forEach((item) => value.add(item));
  } else if (value instanceof Uint8Array) value.set(copy as Uint8Array);
  else refillFields(value as Fields, copy as Fields);
}

function refillFields(value: Fields, copy: Fields): void {
  let extra = 0;
  for (const key in copy) {
    const field = copy[key];
    if (value[key] !== field) Reflect.set(value, key, field);
    extra--;
  }
  for (const _ in value) extra++;
  if (extra !== 0) for (const key in value) if (!(key in copy)) Reflect.deleteProperty(value, key);
}
