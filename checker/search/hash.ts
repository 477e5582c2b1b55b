const REMEMBERED = 10_000;
const hashes = new Map<string, number>();

/** Folds a 32-bit number into a hash. Stored tokens depend on this, so it may never change. */
export function mix(hash: number, value: number): number {
  const mixed = Math.imul(hash ^ value, 0x9e3779b1);
  return ((mixed ^ (mixed >>> 15)) + 0x7f4a7c15) | 0;
}

export function hashOf(text: string): number {
  let hash = hashes.get(text);
  if (hash === undefined) {
    // The first release's tokens know the Swi for name queries by the name of that for messages.
    const hashed = text.replace(/\.Ipc:nameServer\(\)$/, '.Ipc:transport()');
    hash = hashed.length;
    for (let i = 0; i < hashed.length; i++) hash = mix(hash, hashed.charCodeAt(i));
    if (hashes.size === REMEMBERED) hashes.clear();
    hashes.set(text, hash);
  }
  return hash;
}

/** Tells primitives apart. All objects hash alike. */
export function hashOfValue(value: unknown): number {
  if (typeof value === 'number')
    return Number.isSafeInteger(value) ? value | 0 : hashOf(String(value));
  if (typeof value === 'string') return hashOf(value);
  return value === true ? 1 : value === false ? 2 : 3;
}
