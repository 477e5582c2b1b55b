import type { Thread } from '../../runtime/call.js';
import type { GateMPRef } from '../gate-mp/gate-mp.js';
import { pointerTo, type Place, type SharedParams } from '../memory/placement.js';
import { newStamp, readAt, share, STAMP_WORD, writeAt } from '../memory/shared-object.js';
import { HOLDER, NEXT, SIZE } from '../memory/side-table.js';
import type { Node } from '../node.js';
import { BUF, heapBufHeader, heapBufMP } from './heap-buf-mp.js';
import { heapMemHeader, heapMemMP } from './heap-mem-mp.js';
import { HEAP, heaps, type HeapModuleName, type HeapRef } from './heap.js';

// Writing a heap into shared memory, and making this processor's object for it. The step must be covered.

export interface HeapPlace extends Place {
  readonly node: Node;
  /** None for the default gate. */
  readonly ownGate?: GateMPRef | undefined;
}

export function layOutHeap(thread: Thread, place: HeapPlace, rest: readonly number[]): void {
  const { node, ownGate } = place;
  const words = [newStamp(node, thread), ownGate ? pointerTo(ownGate.settings) : 0, ...rest];
  words.forEach((word, i) => writeAt(place, thread, 4 * i, word));
}

/** `length` counts its header. */
export function layOutHeapMem(thread: Thread, place: HeapPlace, length: number): void {
  const { sideTable, line } = place.region;
  const start = place.offset + heapMemHeader(line);
  const size = Math.floor((place.offset + length - start) / line) * line;
  layOutHeap(thread, place, [size, start, 0]);
  for (const field of [NEXT, HOLDER]) sideTable.write(thread, start, field, 0);
  sideTable.write(thread, start, SIZE, size);
}

/** `made` is what a call here has created it with, or whether this processor's start has. */
export function shareHeap(
  thread: Thread,
  module: HeapModuleName,
  place: HeapPlace,
  label: string,
  made: SharedParams | boolean,
): HeapRef {
  const { node, region, offset } = place;
  const isBuf = module === 'HeapBufMP';
  const params = typeof made === 'boolean' ? undefined : made;
  const read = (word: number): number => readAt(place, thread, word);
  const [size, stamp] = [read(HEAP.SIZE), read(STAMP_WORD)];
  const [blockSize, isExact] = isBuf ? [read(BUF.BLOCK_SIZE), read(BUF.EXACT) !== 0] : [0, false];
  const start = offset + (isBuf ? heapBufHeader : heapMemHeader)(region.line);
  const settings = { ...place, module, params, start, size, stamp, blockSize, isExact };
  const origin = node.originOf(module, label, params);
  const heap = node.create(isBuf ? heapBufMP : heapMemMP, origin, settings, thread);
  return share(thread, heaps, heap, made !== false);
}
