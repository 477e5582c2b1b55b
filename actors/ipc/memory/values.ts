// A word or some bytes in shared memory, after a word that says which, or how many.

import type { Accessor, Segment } from '../../runtime/shared-memory.js';

/** In place of a length: the name is unknown, or its value is a word. */
export const NOT_FOUND = -1;
const WORD = -2;

export function writeValue(
  memory: Segment,
  by: Accessor,
  at: number,
  value: number | Uint8Array | undefined,
): void {
  if (value === undefined) return void memory.write(by, at, NOT_FOUND);
  memory.write(by, at, typeof value === 'number' ? WORD : value.length);
  if (typeof value === 'number') return void memory.write(by, at + 4, value);
  for (let i = 0; i < value.length; i += 4) {
    const word = value[i]! | (value[i + 1]! << 8) | (value[i + 2]! << 16) | (value[i + 3]! << 24);
    memory.write(by, at + 4 + i, word);
  }
}

export function readValue(
  memory: Segment,
  by: Accessor,
  at: number,
): number | Uint8Array | undefined {
  const length = memory.read(by, at);
  if (length === WORD) return memory.read(by, at + 4) >>> 0;
  if (length === NOT_FOUND) return undefined;
  const bytes = new Uint8Array(length);
  for (let i = 0, word = 0; i < length; i++) {
    word = i % 4 === 0 ? memory.read(by, at + 4 + i) : word >> 8;
    bytes[i] = word;
  }
  return bytes;
}
