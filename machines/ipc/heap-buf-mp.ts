import { effects } from '../effects.js';
import { factsOf } from '../facts.js';
import { setup } from '../setup.js';
import { allocating, bucketActions, bucketGuards, freeing, type BucketEvent } from './buckets.js';

export type HeapBufMPEvent =
  | { type: 'alloc'; isTooLarge: boolean; isInexact: boolean; isOverAligned: boolean }
  | { type: 'free'; isOutside: boolean; isMisaligned: boolean }
  | BucketEvent;

/** A pool of equal blocks, handed out first in, first out. Each call runs inside the heap's gate. */
export const heapBufMPMachine = setup({
  types: { events: {} as HeapBufMPEvent },
  guards: {
    ...bucketGuards,
    ...factsOf<HeapBufMPEvent>()('isTooLarge', 'isInexact', 'isOverAligned'),
    ...factsOf<HeapBufMPEvent>()('isOutside', 'isMisaligned'),
  },
  actions: {
    ...bucketActions,
    ...effects('E_sizeTooLarge', 'E_exactFail', 'E_alignTooLarge'),
    ...effects('A_invBlockFreed', 'A_badAlignment'),
  },
}).createMachine({
  id: 'heapBufMP',
  initial: 'ready',
  states: {
    ready: {
      initial: 'serving',
      states: { serving: {}, exhausted: {} },
      on: {
        alloc: [
          { guard: 'isTooLarge', actions: 'E_sizeTooLarge' },
          { guard: 'isInexact', actions: 'E_exactFail' },
          { guard: 'isOverAligned', actions: 'E_alignTooLarge' },
          { target: 'allocating' },
        ],
        free: [
          { guard: 'isOutside', actions: 'A_invBlockFreed' },
          { guard: 'isMisaligned', actions: 'A_badAlignment' },
          { target: 'freeing' },
        ],
      },
    },
    allocating,
    freeing,
  },
});
