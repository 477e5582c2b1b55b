import { heapMultiBufMPMachine } from '../../../machines/ipc/heap-multi-buf-mp.js';
import type { ThreadRef } from '../../runtime/call.js';
import { defineObject } from '../../runtime/definition.js';
import { checkAlive, type GatedPlace } from '../gated/object.js';
import {
  badBlock,
  BUCKET,
  bucketEffects,
  bucketFacts,
  bucketHandlers,
  countsOf,
  firstFitting,
  placeBuckets,
  refusal,
  sortBuckets,
  wordsOfBucket,
  type BucketParams,
} from './buckets.js';
import { heapSpec, type Bucket, type HeapShape, type HeapTypes } from './heap.js';

/** Each list has an item for each bucket, the smallest first. */
export interface HeapMultiBufStats {
  readonly numBuckets: number;
  readonly numBlocks: number[];
  readonly blockSize: number[];
  readonly align: number[];
  /** Each is 0 unless the `trackAllocs` option is on. */
  readonly maxAllocatedBlocks: number[];
  readonly numAllocatedBlocks: number[];
}

export const MAX_BUCKETS = 8;
/** The size of TI's header. */
const HEADER = 272;
/** Its further words. */
const NUM_BUCKETS = 20;
const EXACT = 24;

/** Buckets of blocks. An allocation comes from the smallest that will do, or from none. */
export const heapMultiBufMP = /* @__PURE__ */ defineObject<HeapTypes, typeof heapMultiBufMPMachine>(
  {
    ...heapSpec,
    kind: 'heapMultiBufMP',
    machine: heapMultiBufMPMachine,

    facts: {
      ...bucketFacts,
      alloc(self, event) {
        const bucket = self.settings.buckets[firstFitting(self, event)];
        return {
          fitsNone: !bucket,
          isInexact: self.settings.isExact && event.size !== bucket?.blockSize,
        };
      },
      free({ settings: { buckets, start, size: span, isExact } }, { block, size }) {
        const { blockSize = 0 } = buckets.findLast((each) => each.start <= block) ?? {};
        return {
          isEmpty: size === 0,
          isOutside: block < start || block >= start + span,
          isWrongSize: isExact ? size !== blockSize : size > blockSize,
        };
      },
    },

    effects: {
      ...bucketEffects,
      E_size: refusal('E_size'),
      E_exactFail: refusal('E_exactFail'),
      A_nullArgument: badBlock('A_nullArgument', 'freed with the size 0 to'),
      A_addrNotFound: badBlock('A_addrNotFound', 'in no bucket of'),
      A_sizeNotFound: badBlock(
        'A_sizeNotFound',
        'freed with a size that its bucket does not have in',
      ),
    },

    on: {
      ...bucketHandlers,
      getExtendedStats(self, _, thread: ThreadRef) {
        const { buckets } = self.settings;
        checkAlive(self, thread);
        const counts = buckets.map((bucket) => countsOf(self, thread, bucket));
        const value: HeapMultiBufStats = {
          numBuckets: buckets.length,
          numBlocks: buckets.map(({ start, end, blockSize }) => (end - start) / blockSize),
          blockSize: buckets.map(({ blockSize }) => blockSize),
          align: buckets.map(({ align }) => align),
          maxAllocatedBlocks: counts.map((each) => each.maxAllocatedBlocks),
          numAllocatedBlocks: counts.map((each) => each.numAllocatedBlocks),
        };
        self.send(thread, { type: 'reply', value });
      },
    },
  },
);

/** As in TI's code, buckets of one size and alignment become one, and an empty one is dropped. */
export function multiBufBuckets(
  given: readonly BucketParams[],
  line: number,
  offset: number,
): Bucket[] {
  const merged: Required<BucketParams>[] = [];
  for (const bucket of sortBuckets(given, line)) {
    const isTwin =
      merged.at(-1)?.blockSize === bucket.blockSize && merged.at(-1)!.align === bucket.align;
    const numBlocks = bucket.numBlocks + (isTwin ? merged.pop()!.numBlocks : 0);
    if (numBlocks > 0) merged.push({ ...bucket, numBlocks });
  }
  return placeBuckets(merged, offset, HEADER);
}

export function readHeapMultiBuf(
  { node, offset }: GatedPlace,
  read: (word: number) => number,
): HeapShape {
  const sorted = Array.from({ length: read(NUM_BUCKETS) }, (_, i) => {
    const [blockSize, shape] = [BUCKET.BLOCK_SIZE, BUCKET.SHAPE].map((word) =>
      read(wordsOfBucket(i) + word),
    );
    return { blockSize: blockSize!, numBlocks: shape! >>> 5, align: 2 ** (shape! & 31) };
  });
  const buckets = placeBuckets(sorted, offset, HEADER);
  const tracksPeak = node.settings.trackAllocs;
  return { start: buckets[0]!.start, buckets, isExact: read(EXACT) !== 0, tracksPeak };
}
