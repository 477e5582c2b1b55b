import { heapBufMPMachine } from '../../../machines/ipc/heap-buf-mp.js';
import type { ThreadRef } from '../../runtime/call.js';
import { defineObject } from '../../runtime/definition.js';
import { checkAlive } from '../gated/object.js';
import { roundUp } from '../layout.js';
import type { Place } from '../memory/placement.js';
import { readAt } from '../memory/shared-object.js';
import { badBlock, BUCKET, bucketEffects, bucketFacts, countsOf, refusal } from './buckets.js';
import { HEAP, heapSpec, type HeapShape, type HeapTypes } from './heap.js';

interface Shape {
  readonly blockSize: number;
  readonly numBlocks: number;
  readonly exact?: boolean | undefined;
}

/** In place of a bucket's `SHAPE`. */
const EXACT = 32;

/** Blocks of one size, first in, first out. */
export const heapBufMP = /* @__PURE__ */ defineObject<HeapTypes, typeof heapBufMPMachine>({
  ...heapSpec,
  kind: 'heapBufMP',
  machine: heapBufMPMachine,

  facts: {
    ...bucketFacts,
    alloc: ({ settings: { buckets, isExact, region } }, { size, align }) => ({
      isTooLarge: size > buckets[0]!.blockSize,
      isInexact: isExact && size !== buckets[0]!.blockSize,
      isOverAligned: align > region.line,
    }),
    free: ({ settings: { start, size, region } }, { block }) => ({
      isOutside: block < start || block >= start + size,
      isMisaligned: block % region.line !== 0,
    }),
  },

  effects: {
    ...bucketEffects,
    E_sizeTooLarge: refusal('E_sizeTooLarge'),
    E_exactFail: refusal('E_exactFail'),
    E_alignTooLarge: refusal('E_alignTooLarge'),
    A_invBlockFreed: badBlock('A_invBlockFreed', 'outside the buffer of'),
    A_badAlignment: badBlock('A_badAlignment', 'not aligned like a block of'),
  },

  on: {
    ...heapSpec.on,
    getStats(self, _, thread: ThreadRef) {
      const { node, size: totalSize, buckets } = self.settings;
      checkAlive(self, thread);
      const free = node.settings.trackAllocs
        ? totalSize - readAt(self.settings, thread, HEAP.USED)
        : 0;
      const largestFreeSize = Math.min(free, buckets[0]!.blockSize);
      self.send(thread, {
        type: 'reply',
        value: { totalSize, totalFreeSize: free, largestFreeSize },
      });
    },
    getExtendedStats(self, _, thread: ThreadRef) {
      const { node, buckets } = self.settings;
      checkAlive(self, thread);
      const value = node.settings.trackAllocs
        ? countsOf(self, thread, buckets[0]!)
        : { maxAllocatedBlocks: 0, numAllocatedBlocks: 0 };
      self.send(thread, { type: 'reply', value });
    },
  },
});

export function heapBufHeader(line: number): number {
  return roundUp(36, line) + roundUp(16, line);
}

/** The words of a new heap, after its stamp and its gate. */
export function heapBufWords({ region, offset }: Place, shape: Shape): number[] {
  const size = roundUp(shape.blockSize, region.line);
  const start = offset + heapBufHeader(region.line);
  return [size * shape.numBlocks, 0, 0, 0, start, size, Number(shape.exact ?? false), 0];
}

export function readHeapBuf(
  { region, offset }: Place,
  size: number,
  read: (word: number) => number,
): HeapShape {
  const [start, blockSize] = [offset + heapBufHeader(region.line), read(BUCKET.BLOCK_SIZE)];
  const bucket = { start, end: start + size, blockSize, align: region.line, words: 0 };
  return { start, buckets: [bucket], isExact: read(EXACT) !== 0, tracksPeak: true };
}
