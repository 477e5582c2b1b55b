import { effects } from '../effects.js';
import { factsOf } from '../facts.js';
import {
  allocating,
  bucketActions,
  bucketGuards,
  freeing,
  type BucketEvent,
} from '../ipc/buckets.js';
import { setup } from '../setup.js';

/** `isAllFree`: none of the bucket's blocks is out. */
export type BucketFree = { type: 'free'; isNoBlockStart: boolean; isAllFree: boolean };

export type HeapBufEvent =
  { type: 'alloc'; isBadAlign: boolean; isTooLarge: boolean } | BucketFree | BucketEvent;

export const freeToBucket = [
  { guard: 'isNoBlockStart', actions: 'A_invalidFree' },
  { guard: 'isAllFree', actions: 'A_noBlocksToFree' },
  { target: 'freeing' },
] as const;

/** A processor's own pool of equal blocks. A call is atomic, so any thread may make it. */
export const heapBufMachine = setup({
  types: { events: {} as HeapBufEvent },
  guards: {
    ...bucketGuards,
    ...factsOf<HeapBufEvent>()('isBadAlign', 'isTooLarge', 'isNoBlockStart', 'isAllFree'),
  },
  actions: {
    ...bucketActions,
    ...effects('E_size', 'A_invalidRequestedAlign', 'A_invalidFree', 'A_noBlocksToFree'),
  },
}).createMachine({
  id: 'heapBuf',
  initial: 'ready',
  states: {
    ready: {
      initial: 'serving',
      states: { serving: {}, exhausted: {} },
      on: {
        alloc: [
          { guard: 'isBadAlign', actions: 'A_invalidRequestedAlign' },
          { guard: 'isTooLarge', actions: 'E_size' },
          { target: 'allocating' },
        ],
        free: [...freeToBucket],
      },
    },
    allocating,
    freeing,
  },
});
