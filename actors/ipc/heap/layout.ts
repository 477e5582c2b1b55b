// Writing a heap into shared memory, and making this processor's object for it. The step must be covered.

import type { Thread } from '../../runtime/call.js';
import type { Definition } from '../../runtime/definition.js';
import { gatedObjects, layOut, type GatedPlace } from '../gated/object.js';
import type { SharedParams } from '../memory/placement.js';
import { readAt, share, STAMP_WORD } from '../memory/shared-object.js';
import { heapBufMP, readHeapBuf } from './heap-buf-mp.js';
import { firstFitWords, heapMemHeader } from './heap-mem-mp.js';
import { heapMultiBufMP, readHeapMultiBuf } from './heap-multi-buf-mp.js';
import { HEAP, type HeapRef, type HeapShape, type HeapTypes } from './heap.js';

/** `length` counts its header. */
export function layOutHeapMem(thread: Thread, place: GatedPlace, length: number): void {
  const { line } = place.region;
  const start = place.offset + heapMemHeader(line);
  const size = Math.floor((place.offset + length - start) / line) * line;
  layOut(thread, 'HeapMemMP', place, firstFitWords(thread, place.region, start, size));
}

/** `made` is what a call here has created it with, or whether this processor's start has. */
export function shareHeap(
  thread: Thread,
  definition: Definition<HeapTypes>,
  place: GatedPlace,
  label: string,
  made: SharedParams | boolean,
): HeapRef {
  const { node } = place;
  const params = typeof made === 'boolean' ? undefined : made;
  const read = (word: number): number => readAt(place, thread, word);
  const [size, stamp] = [read(HEAP.SIZE), read(STAMP_WORD)];
  const settings = { ...place, params, size, stamp, ...shapeOf(definition, place, size, read) };
  const { kind } = definition.spec;
  const origin = node.originOf(kind[0]!.toUpperCase() + kind.slice(1), label, params);
  return share(
    thread,
    gatedObjects,
    node.create(definition, origin, settings, thread),
    made !== false,
  ) as HeapRef;
}

function shapeOf(
  definition: Definition<HeapTypes>,
  place: GatedPlace,
  size: number,
  read: (word: number) => number,
): HeapShape {
  if (definition === heapBufMP) return readHeapBuf(place, size, read);
  if (definition === heapMultiBufMP) return readHeapMultiBuf(place, read);
  const start = place.offset + heapMemHeader(place.region.line);
  return { start, buckets: [], isExact: false, tracksPeak: false };
}
