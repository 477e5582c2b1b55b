import { MisuseError } from '../../../base/errors.js';
import { checkOptions, flag, wholeNumber } from '../../runtime/options.js';
import type { GatedParams, Kind } from '../gated/module.js';
import { layOut } from '../gated/object.js';
import { roundUp } from '../layout.js';
import { SHARED_PARAMS } from '../memory/placement.js';
import { alignOf, bucketWords, checkBucketList, type BucketParams } from './buckets.js';
import { HeapBufMP, HeapMemMP, HeapMultiBufMP } from './handles.js';
import { heapBufHeader, heapBufMP, heapBufWords } from './heap-buf-mp.js';
import { heapMemHeader, heapMemMP } from './heap-mem-mp.js';
import { heapMultiBufMP, MAX_BUCKETS, multiBufBuckets } from './heap-multi-buf-mp.js';
import { MAX_SIZE } from './heap.js';
import { layOutHeapMem, shareHeap } from './layout.js';

export interface HeapBufMPParams extends GatedParams {
  /** In bytes. It is rounded up to the cache line. */
  readonly blockSize: number;
  readonly numBlocks: number;
  /** As in TI's code, it changes `sharedMemReq` and nothing else. */
  readonly align?: number;
  /** Refuse every size but the rounded block size. */
  readonly exact?: boolean;
}

export interface HeapMemMPParams extends GatedParams {
  /** In bytes. It is rounded down to the cache line. */
  readonly sharedBufSize: number;
}

export interface HeapMultiBufMPParams extends GatedParams {
  /** Up to 8. Each size and alignment is rounded up to the cache line. */
  readonly bucketEntries: readonly BucketParams[];
  /** Refuse every size but the rounded block size of a bucket. */
  readonly exact?: boolean;
}

export const HEAP_BUF: Kind<HeapBufMPParams, HeapBufMP> = {
  module: 'HeapBufMP',
  sharedMemReq(params, line) {
    const known = [...SHARED_PARAMS, 'gate', 'blockSize', 'numBlocks', 'align', 'exact'] as const;
    const { align = 0, exact = false } = checkOptions(params, known, 'a HeapBufMP');
    flag(exact, 'exact');
    const unit = Math.max(line, wholeNumber(align, 0, 2 ** 30, 'align'));
    const blockSize = roundUp(required(params.blockSize, 'blockSize'), unit);
    return roundUp(heapBufHeader(line), unit) + required(params.numBlocks, 'numBlocks') * blockSize;
  },
  layOut: (thread, place, params) =>
    layOut(thread, 'HeapBufMP', place, heapBufWords(place, params)),
  share: (thread, ...rest) => shareHeap(thread, heapBufMP, ...rest),
  handleOf: (heap, tenure) => new HeapBufMP(heap, tenure),
};

export const HEAP_MEM: Kind<HeapMemMPParams, HeapMemMP> = {
  module: 'HeapMemMP',
  sharedMemReq(params, line) {
    checkOptions(params, [...SHARED_PARAMS, 'gate', 'sharedBufSize'], 'a HeapMemMP');
    const size = required(params.sharedBufSize, 'sharedBufSize');
    return heapMemHeader(line) + size - (size % line);
  },
  checkCreate({ sharedBufSize }, line) {
    if (sharedBufSize >= line) return;
    throw new MisuseError(
      'A_heapSize',
      `A sharedBufSize of ${sharedBufSize} is less than a cache line.`,
      `Use at least ${line}.`,
    );
  },
  layOut(thread, place, { sharedBufSize }) {
    layOutHeapMem(thread, place, heapMemHeader(place.region.line) + sharedBufSize);
  },
  share: (thread, ...rest) => shareHeap(thread, heapMemMP, ...rest),
  handleOf: (heap, tenure) => new HeapMemMP(heap, tenure),
};

export const HEAP_MULTI_BUF: Kind<HeapMultiBufMPParams, HeapMultiBufMP> = {
  module: 'HeapMultiBufMP',
  sharedMemReq(params, line) {
    const known = [...SHARED_PARAMS, 'gate', 'bucketEntries', 'exact'] as const;
    const { bucketEntries, exact = false } = checkOptions(params, known, 'a HeapMultiBufMP');
    flag(exact, 'exact');
    checkBucketList(bucketEntries, MAX_BUCKETS, 'bucketEntries');
    for (const { blockSize, numBlocks, align = 0 } of bucketEntries) {
      required(blockSize, 'blockSize');
      wholeNumber(numBlocks, 0, MAX_SIZE, 'numBlocks');
      alignOf(align, 'A_invalidAlign', 'a bucket');
    }
    return required(multiBufBuckets(bucketEntries, line, 0).at(-1)?.end, 'numBlocks');
  },
  alignOf: ({ bucketEntries }) => Math.max(...bucketEntries.map(({ align = 0 }) => align)),
  layOut(thread, place, { bucketEntries, exact = false }) {
    const buckets = multiBufBuckets(bucketEntries, place.region.line, place.offset);
    layOut(thread, 'HeapMultiBufMP', place, bucketWords(buckets, exact));
  },
  share: (thread, ...rest) => shareHeap(thread, heapMultiBufMP, ...rest),
  handleOf: (heap, tenure) => new HeapMultiBufMP(heap, tenure),
};

function required(value: number | undefined, what: string): number {
  if (wholeNumber(value ?? 0, 0, MAX_SIZE, what) > 0) return value!;
  throw new MisuseError('A_invParam', `The heap's ${what} is 0 or missing.`, 'Give at least 1.');
}
