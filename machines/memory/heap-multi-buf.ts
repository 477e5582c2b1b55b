import { effects } from '../effects.js';
import { factsOf } from '../facts.js';
import {
  bucketActions,
  bucketGuards,
  freeing,
  runOut,
  takeFront,
  type Front,
} from '../ipc/buckets.js';
import type { BlockRecord } from '../ipc/heap.js';
import { setup } from '../setup.js';
import { freeToBucket, type BucketFree } from './heap-buf.js';

export type HeapMultiBufEvent =
  | { type: 'alloc'; fitsNone: boolean; isBadAlign: boolean }
  /** `hasOther`: the next bucket that will do is a twin of this one, or the heap may borrow from it. */
  | { type: 'queue'; front: Front; hasOther: boolean }
  | (BucketFree & { isPastLast: boolean })
  | { type: 'audit'; record: BlockRecord };

/** A processor's own buckets of equal blocks. An allocation begins at the smallest that will do. */
export const heapMultiBufMachine = setup({
  types: { events: {} as HeapMultiBufEvent },
  guards: {
    ...bucketGuards,
    ...factsOf<HeapMultiBufEvent>()('fitsNone', 'isBadAlign', 'hasOther'),
    ...factsOf<HeapMultiBufEvent>()('isPastLast', 'isNoBlockStart', 'isAllFree'),
  },
  actions: {
    ...bucketActions,
    ...effects('E_size', 'A_invalidRequestedAlign'),
    ...effects('A_blockNotFreed', 'A_invalidFree', 'A_noBlocksToFree'),
  },
}).createMachine({
  id: 'heapMultiBuf',
  initial: 'ready',
  states: {
    ready: {
      initial: 'serving',
      states: { serving: {}, exhausted: {} },
      on: {
        alloc: [
          { guard: 'fitsNone', actions: 'E_size' },
          { guard: 'isBadAlign', actions: 'A_invalidRequestedAlign' },
          { target: 'allocating' },
        ],
        free: [{ guard: 'isPastLast', actions: 'A_blockNotFreed' }, ...freeToBucket],
      },
    },
    allocating: {
      entry: 'lookAtQueue',
      on: {
        queue: [...takeFront, { guard: 'hasOther', target: 'allocating', reenter: true }, runOut],
      },
    },
    freeing,
  },
});
