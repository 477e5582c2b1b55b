/**
 * `{ ...base, ...more }`, for an object that is read often. Node 20 gives each result of a spread that
 * adds a field a hidden class of its own, so after a few runs every read of one misses V8's caches.
 */
export function extended<Base extends object, More extends object = object>(
  base: Base,
  more?: More,
): Base & More {
  return Object.assign({}, base, more);
}

/** An object literal as `extended` would have made it. Anything else stays as it is. */
export function withSharedShape<Value>(value: Value): Value {
  const isLiteral =
    typeof value === 'object' &&
    value !== null &&
    Object.getPrototypeOf(value) === Object.prototype;
  return isLiteral ? extended(value) : value;
}
