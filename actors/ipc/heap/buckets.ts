// What every heap of fixed blocks does with a bucket: a queue of equal blocks, first in, first out.

import { MisuseError } from '../../../base/errors.js';
import type { Front } from '../../../machines/ipc/buckets.js';
import type { BlockRecord } from '../../../machines/ipc/heap.js';
import type { HeapError } from '../../../streams/ipc/events.js';
import { hex } from '../../../streams/report/text.js';
import type { ThreadRef } from '../../runtime/call.js';
import type { Effects, Handlers } from '../../runtime/definition.js';
import { checkOptions, wholeNumber } from '../../runtime/options.js';
import { checkAlive } from '../gated/object.js';
import { roundUp } from '../layout.js';
import { peekAt, readAt, writeAt } from '../memory/shared-object.js';
import { NEXT } from '../memory/side-table.js';
import { badFreeEffects, handOut, recordOf, refuse, takeBack } from './accounts.js';
import {
  HEAP,
  heapSpec,
  UNUSED,
  type Alloc,
  type Bucket,
  type Free,
  type HeapSelf,
  type HeapTypes,
} from './heap.js';

/** Blocks of one size. */
export interface BucketParams {
  /** In bytes. It is rounded up to the alignment. */
  readonly blockSize: number;
  readonly numBlocks: number;
  readonly align?: number;
}

/** Each event of an allocation names the bucket that it has come to. */
type Drawing = Alloc & { readonly bucket: number };

/** The words of a bucket, after `HEAP.HEAD` and `HEAP.USED`. They count from its `words`. */
export const BUCKET = { TAIL: 20, UNUSED, BLOCK_SIZE: 28, SHAPE: 32, PEAK: 36 };

/** The first bucket's words follow those of the heap, and each has so many bytes. */
const FIRST_BUCKET = 16;
const BUCKET_SIZE = 28;

export const bucketFacts = {
  queue({ settings }: HeapSelf, { bucket }: Drawing, thread: ThreadRef): { front: Front } {
    const { words, end } = settings.buckets[bucket]!;
    if (readAt(settings, thread, words + UNUSED) < end) return { front: 'unused' };
    return { front: readAt(settings, thread, words + HEAP.HEAD) === 0 ? 'none' : 'returned' };
  },
  audit: (self: HeapSelf, event: Free, thread: ThreadRef): { record: BlockRecord } => ({
    record:
      event.block % self.settings.region.line === 0 ? recordOf(self, event, thread) : 'unknown',
  }),
};

export const bucketEffects = {
  ...badFreeEffects,
  lookAtQueue(self, event: Alloc & { bucket?: number }, thread) {
    const bucket =
      event.bucket === undefined ? firstFitting(self, event) : nextFitting(self, event as Drawing);
    // A spread that adds a field is slow, and each message is allocated here.
    const { size, align, flags } = event;
    self.raise({ type: 'queue', size, align, flags, bucket }, thread);
  },
  takeUnused(self, event: Drawing, thread: ThreadRef) {
    const { words, blockSize } = self.settings.buckets[event.bucket]!;
    const block = peekAt(self.settings, words + UNUSED);
    writeAt(self.settings, thread, words + UNUSED, block + blockSize);
    handOutBlock(self, event, thread, block);
  },
  takeReturned(self, event: Drawing, thread: ThreadRef) {
    const { settings } = self;
    const head = settings.buckets[event.bucket]!.words + HEAP.HEAD;
    const block = peekAt(settings, head);
    writeAt(settings, thread, head, settings.region.sideTable.read(thread, block, NEXT));
    handOutBlock(self, event, thread, block);
  },
  lookUpRecord: (self, event, thread) => self.raise({ ...event, type: 'audit' }, thread),
  joinQueue(self, { block }: Free, thread: ThreadRef) {
    const { settings } = self;
    const { sideTable } = settings.region;
    const bucket = bucketAt(self, block)!;
    const head = bucket.words + HEAP.HEAD;
    const tail = bucket.words + BUCKET.TAIL;
    sideTable.write(thread, block, NEXT, 0);
    if (readAt(settings, thread, head) === 0) writeAt(settings, thread, head, block);
    else sideTable.write(thread, readAt(settings, thread, tail), NEXT, block);
    writeAt(settings, thread, tail, block);
    takeBack(self, thread, block, bucket.blockSize);
    addUsed(self, thread, bucket, -bucket.blockSize);
  },
  E_noBlocksLeft: refusal('E_noBlocksLeft'),
} satisfies Effects<HeapTypes, string>;

/** The statistics of a heap that always counts its blocks. */
export const bucketHandlers = {
  ...heapSpec.on,
  getStats(self, _, thread: ThreadRef) {
    const value = { totalSize: 0, totalFreeSize: 0, largestFreeSize: 0 };
    checkAlive(self, thread);
    for (const { start, end, words, blockSize } of self.settings.buckets) {
      const free = end - start - readAt(self.settings, thread, words + HEAP.USED);
      value.totalSize += end - start;
      value.totalFreeSize += free;
      if (free > 0) value.largestFreeSize = Math.max(value.largestFreeSize, blockSize);
    }
    self.send(thread, { type: 'reply', value });
  },
} satisfies Handlers<HeapTypes>;

/** An effect that refuses an allocation. */
export function refusal(
  error: HeapError,
): (self: HeapSelf, event: Alloc, thread: ThreadRef) => void {
  return (self, { size }, thread) => refuse(self, thread, size, error);
}

/** An effect that refuses a free. `fault` completes "0x80000100 is … the heap". */
export function badBlock(id: string, fault: string): (self: HeapSelf, event: Free) => never {
  return (self, { block }) => {
    const problem = `${hex(self.settings.region.base + block)} is ${fault} ${self.id}.`;
    throw new MisuseError(id, problem, 'Free what alloc gave, to the heap that gave it.');
  };
}

/** The index of the first bucket whose blocks will do, or -1. */
export function firstFitting(
  { settings }: HeapSelf,
  { size, align }: Alloc,
  from: number = 0,
): number {
  return settings.buckets.findIndex(
    (each, i) => i >= from && size <= each.blockSize && align <= each.align,
  );
}

export function nextFitting(self: HeapSelf, event: Drawing): number {
  return firstFitting(self, event, event.bucket + 1);
}

/** The first bucket that ends after an offset. */
export function bucketAt({ settings }: HeapSelf, block: number): Bucket | undefined {
  return settings.buckets.find(({ end }) => block < end);
}

/** How many of a bucket's blocks are out, and the most that have been. */
export function countsOf(
  { settings }: HeapSelf,
  thread: ThreadRef,
  { words, blockSize }: Bucket,
): HeapBufStats {
  return {
    maxAllocatedBlocks: readAt(settings, thread, words + BUCKET.PEAK) / blockSize,
    numAllocatedBlocks: readAt(settings, thread, words + HEAP.USED) / blockSize,
  };
}

export interface HeapBufStats {
  readonly maxAllocatedBlocks: number;
  readonly numAllocatedBlocks: number;
}

/** `what` is "bufParams of HeapMultiBuf 'pool'". */
export function checkBucketList(given: readonly BucketParams[], most: number, what: string): void {
  if (!Array.isArray(given) || given.length === 0 || given.length > most) {
    const cure = `List 1 to ${most} of { blockSize, numBlocks, align }.`;
    throw new MisuseError('A_invParam', `The ${what} is not a list of buckets.`, cure);
  }
  for (const bucket of given)
    checkOptions(bucket, ['blockSize', 'numBlocks', 'align'], `a bucket in the ${what}`);
}

/** Refuses, with the assertion `id`, what is neither 0 nor a power of 2. */
export function alignOf(align: number, id: string, owner: string): number {
  wholeNumber(align, 0, 2 ** 24, `the alignment of ${owner}`);
  if ((align & (align - 1)) === 0) return align;
  throw new MisuseError(id, `${owner} cannot have the alignment ${align}.`, 'Use a power of 2.');
}

/** With sizes rounded up, the smallest first. */
export function sortBuckets(
  given: readonly BucketParams[],
  leastAlign: number,
): Required<BucketParams>[] {
  return given
    .map(({ blockSize, numBlocks, align = 0 }) => {
      const unit = Math.max(align, leastAlign);
      return { blockSize: roundUp(blockSize, unit), numBlocks, align: unit };
    })
    .sort((a, b) => a.blockSize - b.blockSize || a.align - b.align);
}

/** Lays them one after another, from `header` bytes after `offset`, which is aligned like all of them. */
export function placeBuckets(
  sorted: readonly Required<BucketParams>[],
  offset: number,
  header: number,
): Bucket[] {
  let end = offset + header;
  return sorted.map(({ blockSize, numBlocks, align }, i) => {
    const start = offset + roundUp(end - offset, align);
    end = start + blockSize * numBlocks;
    return { start, end, blockSize, align, words: wordsOfBucket(i) };
  });
}

export function wordsOfBucket(index: number): number {
  return FIRST_BUCKET + BUCKET_SIZE * index;
}

/** The words of a new heap of these buckets, from `HEAP.SIZE` on. `SHAPE` has the count and the alignment. */
export function bucketWords(buckets: readonly Bucket[], isExact: boolean): number[] {
  const each = buckets.flatMap(({ start, end, blockSize, align }) => {
    const shape = (((end - start) / blockSize) << 5) | (31 - Math.clz32(align));
    return [0, 0, 0, start, blockSize, shape, 0];
  });
  return [buckets.at(-1)!.end - buckets[0]!.start, 0, 0, buckets.length, Number(isExact), ...each];
}

function handOutBlock(self: HeapSelf, event: Drawing, thread: ThreadRef, block: number): void {
  const { settings } = self;
  const bucket = settings.buckets[event.bucket]!;
  handOut(self, event, thread, block, bucket.blockSize);
  addUsed(self, thread, bucket, bucket.blockSize);
  const used = peekAt(settings, bucket.words + HEAP.USED);
  const peak = bucket.words + BUCKET.PEAK;
  if (settings.tracksPeak && used > readAt(settings, thread, peak))
    writeAt(settings, thread, peak, used);
}

/** A HeapBufMP's one bucket has the heap's own words, and so is counted already. */
function addUsed({ settings }: HeapSelf, thread: ThreadRef, { words }: Bucket, size: number): void {
  const word = words + HEAP.USED;
  if (words !== 0) writeAt(settings, thread, word, peekAt(settings, word) + size);
}
