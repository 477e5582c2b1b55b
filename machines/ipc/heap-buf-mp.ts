import { effects } from '../effects.js';
import { factsOf } from '../facts.js';
import { setup } from '../setup.js';
import { recordActions, recordGuards, type BlockRecord } from './heap.js';

export type HeapBufMPEvent =
  | { type: 'alloc'; isTooLarge: boolean; isInexact: boolean; isOverAligned: boolean }
  /** The free queue: first the blocks that were never used, then those that came back. */
  | { type: 'queue'; front: 'unused' | 'returned' | 'none' }
  | { type: 'free'; isOutside: boolean; isMisaligned: boolean }
  | { type: 'audit'; record: BlockRecord };

/** A pool of equal blocks, handed out first in, first out. Each call runs inside the heap's gate. */
export const heapBufMPMachine = setup({
  types: { events: {} as HeapBufMPEvent },
  guards: {
    ...recordGuards,
    ...factsOf<HeapBufMPEvent>()('isTooLarge', 'isInexact', 'isOverAligned'),
    ...factsOf<HeapBufMPEvent>()('isOutside', 'isMisaligned'),
    hasUnused: ({ event }) => event.type === 'queue' && event.front === 'unused',
    hasReturned: ({ event }) => event.type === 'queue' && event.front === 'returned',
  },
  actions: {
    ...recordActions,
    ...effects('lookAtQueue', 'takeUnused', 'takeReturned', 'lookUpRecord', 'joinQueue'),
    ...effects('E_sizeTooLarge', 'E_exactFail', 'E_alignTooLarge', 'E_noBlocksLeft'),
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
    allocating: {
      entry: 'lookAtQueue',
      on: {
        queue: [
          { guard: 'hasUnused', target: 'ready', actions: 'takeUnused' },
          { guard: 'hasReturned', target: 'ready', actions: 'takeReturned' },
          { target: 'ready.exhausted', actions: 'E_noBlocksLeft' },
        ],
      },
    },
    freeing: {
      entry: 'lookUpRecord',
      on: {
        audit: [
          { guard: 'wasFreedBefore', target: 'ready', actions: 'reportDoubleFree' },
          { guard: 'isNoBlock', target: 'ready', actions: 'reportForeignFree' },
          { target: 'ready', actions: 'joinQueue' },
        ],
      },
    },
  },
});
