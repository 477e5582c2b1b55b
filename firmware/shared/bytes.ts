// Bytes of any size and alignment, in memory that is kept in words.
import type { Accessor, Segment } from '../../actors/runtime/shared-memory.js';

export interface Span {
  readonly memory: Segment;
  readonly offset: number;
  readonly size: number;
}

/** A longer access has whole pages in its footprint, in place of each word. */
const LONGEST_BY_WORD = 1024;
const PAGE = 0x1_0000;
const UNRECORDED: Accessor = { access() {} };

export function readBytes(by: Accessor, spans: readonly Span[]): Uint8Array {
  const bytes = new Uint8Array(spans.reduce((sum, { size }) => sum + size, 0));
  let next = 0;
  for (const span of spans) {
    const accessor = recordPages(by, span);
    forEachWord(span, (at, from, to) => {
      const word = span.memory.read(accessor, at);
      for (let i = from; i < to; i++) bytes[next++] = word >> (8 * i);
    });
  }
  return bytes;
}

/** Tells whether anything changed. */
export function writeBytes(by: Accessor, spans: readonly Span[], bytes: Uint8Array): boolean {
  let next = 0;
  let hasChanged = false;
  for (const span of spans) {
    const accessor = recordPages(by, span);
    forEachWord(span, (at, from, to) => {
      let word = span.memory.peek(at);
      for (let i = from; i < to; i++)
        word = (word & ~(0xff << (8 * i))) | (bytes[next++]! << (8 * i));
      if (span.memory.write(accessor, at, word) !== word) hasChanged = true;
    });
  }
  return hasChanged;
}

/** Bytes as a story shows them: up to four as a number, and more as hexadecimal digits. */
export function valueOf(bytes: Uint8Array): number | string {
  if (bytes.length <= 4) return bytes.reduceRight((value, byte) => value * 256 + byte, 0);
  return bytes.reduce((text, byte) => text + byte.toString(16).padStart(2, '0'), '');
}

export function bytesOf(value: number | string, size: number): Uint8Array {
  const bytes = new Uint8Array(size);
  for (let i = 0; i < size; i++)
    bytes[i] =
      typeof value === 'number' ? value >>> (8 * i) : parseInt(value.slice(2 * i, 2 * i + 2), 16);
  return bytes;
}

/** `from` and `to` are the bytes of the word that the span covers. */
function forEachWord(
  { offset, size }: Span,
  visit: (at: number, from: number, to: number) => void,
): void {
  for (let at = offset - (offset % 4); at < offset + size; at += 4)
    visit(at, Math.max(0, offset - at), Math.min(4, offset + size - at));
}

/** A long access conflicts with every other in its pages. Gives who records the words. */
function recordPages(by: Accessor, { memory, offset, size }: Span): Accessor {
  const isLong = size > LONGEST_BY_WORD;
  for (let page = offset - (offset % PAGE); page < offset + size; page += PAGE)
    by.access(`pages of ${memory.name}`, page, isLong ? 'write' : 'read');
  return isLong ? UNRECORDED : by;
}
