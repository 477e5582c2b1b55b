/** The globals that keep no state of their own. A function that uses any other cannot be read. */
export const STATELESS_GLOBALS: readonly string[] = [
  'undefined NaN Infinity console Math JSON Reflect Symbol structuredClone',
  'Object Array String Number Boolean BigInt RegExp Map Set WeakMap WeakSet',
  'Error TypeError RangeError SyntaxError ReferenceError AggregateError',
  'ArrayBuffer DataView Int8Array Uint8Array Uint8ClampedArray Int16Array Uint16Array',
  'Int32Array Uint32Array Float32Array Float64Array BigInt64Array BigUint64Array Buffer',
  'isNaN isFinite parseInt parseFloat encodeURIComponent decodeURIComponent',
  'TextEncoder TextDecoder',
].flatMap((names) => names.split(' '));
