/** Copies a message as C would: its plain data by value, and any other object as a pointer. */
export function copyOf<T>(value: T, copies?: Map<unknown, unknown>): T {
  if (typeof value !== 'object' || value === null) return value;
  if (ArrayBuffer.isView(value)) return structuredClone(value);
  const isArray = Array.isArray(value);
  if (!isArray && Object.getPrototypeOf(value) !== Object.prototype) return value;
  if (copies?.has(value)) return copies.get(value) as T;
  const copy = (isArray ? [...value] : { ...value }) as Record<string, unknown>;
  let seen = copies?.set(value, copy);
  for (const key in copy) {
    if (typeof copy[key] === 'object')
      copy[key] = copyOf(copy[key], (seen ??= new Map([[value, copy]])));
  }
  return copy as T;
}
