import type { Accessor, Segment, SharedMemory } from '../../runtime/shared-memory.js';

/** The words of an entry. */
export const SIZE = 0;
/** The next free block or range, as an offset in the region, or 0. */
export const NEXT = 4;
/** 0 while free; otherwise the holder's processor id plus 1, and the flags below. */
export const HOLDER = 8;
/** How often it has been freed, which tells a stale reference from a live one. */
export const SERIAL = 12;
/** The stamp of the heap that wrote the entry. Any other entry is left over from an earlier heap. */
export const STAMP = 16;
const ENTRY = 20;

export const HOLDER_ID = 0xffff;
/** It is a message that the holder has yet to get. */
export const QUEUED = 0x1_0000;
/** It holds one of the library's own structures. */
export const LIBRARYS = 0x2_0000;

/**
 * The side table of a region: shared memory with an entry for each cache line, which is in use where
 * a block or a free range starts. The free lists run through it, so no stray write can break them.
 */
export class SideTable {
  private readonly segment: Segment;
  private readonly shift: number;

  constructor(memory: SharedMemory, name: string, len: number, line: number) {
    this.segment = memory.segment(`${name} side table`, Math.ceil(len / line) * ENTRY);
    this.shift = 31 - Math.clz32(line);
  }

  read(by: Accessor, block: number, field: number): number {
    return this.segment.read(by, (block >>> this.shift) * ENTRY + field);
  }

  write(by: Accessor, block: number, field: number, value: number): void {
    this.segment.write(by, (block >>> this.shift) * ENTRY + field, value);
  }

  /** Marks a block free, and makes every reference to it stale. */
  strikeOut(by: Accessor, block: number): void {
    this.write(by, block, HOLDER, 0);
    const serial = (this.peek(block, SERIAL) + 1) & 0x3fff_ffff;
    this.segment.write(by, (block >>> this.shift) * ENTRY + SERIAL, serial, 0);
  }

  wipe(by: Accessor): void {
    this.segment.wipe(by);
  }

  peek(block: number, field: number): number {
    return this.segment.peek((block >>> this.shift) * ENTRY + field);
  }
}
