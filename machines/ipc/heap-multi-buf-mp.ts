import { effects } from '../effects.js';
import { factsOf } from '../facts.js';
import { setup } from '../setup.js';
import { allocating, bucketActions, bucketGuards, freeing, type BucketEvent } from './buckets.js';

export type HeapMultiBufMPEvent =
  /** `isInexact`: the heap is exact, and the first bucket that will do has another size. */
  | { type: 'alloc'; fitsNone: boolean; isInexact: boolean }
  | { type: 'free'; isEmpty: boolean; isOutside: boolean; isWrongSize: boolean }
  | BucketEvent;

/** Buckets of equal blocks. It never borrows from a larger one. Each call runs inside the heap's gate. */
export const heapMultiBufMPMachine = setup({
  types: { events: {} as HeapMultiBufMPEvent },
  guards: {
    ...bucketGuards,
    ...factsOf<HeapMultiBufMPEvent>()(
      'fitsNone',
      'isInexact',
      'isEmpty',
      'isOutside',
      'isWrongSize',
    ),
  },
  actions: {
    ...bucketActions,
    ...effects('E_size', 'E_exactFail', 'A_nullArgument', 'A_addrNotFound', 'A_sizeNotFound'),
  },
}).createMachine({
  id: 'heapMultiBufMP',
  initial: 'ready',
  states: {
    ready: {
      initial: 'serving',
      states: { serving: {}, exhausted: {} },
      on: {
        alloc: [
          { guard: 'fitsNone', actions: 'E_size' },
          { guard: 'isInexact', actions: 'E_exactFail' },
          { target: 'allocating' },
        ],
        free: [
          { guard: 'isEmpty', actions: 'A_nullArgument' },
          { guard: 'isOutside', actions: 'A_addrNotFound' },
          { guard: 'isWrongSize', actions: 'A_sizeNotFound' },
          { target: 'freeing' },
        ],
      },
    },
    allocating,
    freeing,
  },
});
