import { effects } from '../effects.js';
import { factsOf } from '../facts.js';
import { setup } from '../setup.js';
import { recordActions, recordGuards, type BlockRecord } from './heap.js';

export type HeapMemMPEvent =
  | { type: 'alloc'; isOddAlign: boolean; isEmpty: boolean }
  /** The lowest free range that holds the block, and what of it would be left on either side. */
  | { type: 'searched'; fits: boolean; leavesHead: boolean; leavesTail: boolean }
  | { type: 'free'; isMisaligned: boolean; isOutside: boolean }
  | { type: 'audit'; overlapsFree: boolean; record: BlockRecord; isWrongSize: boolean }
  /** Whether the free ranges on either side touch the block. */
  | { type: 'placed'; touchesBelow: boolean; touchesAbove: boolean }
  | { type: 'restore' };

type Args = { readonly event: object };

const facts = factsOf<HeapMemMPEvent>()(
  'isOddAlign',
  'isEmpty',
  'fits',
  'leavesHead',
  'leavesTail',
  'isMisaligned',
  'isOutside',
  'overlapsFree',
  'isWrongSize',
  'touchesBelow',
  'touchesAbove',
);

export const firstFitGuards = {
  ...recordGuards,
  ...facts,
  leavesBoth: (args: Args): boolean => facts.leavesHead(args) && facts.leavesTail(args),
  touchesBoth: (args: Args): boolean => facts.touchesBelow(args) && facts.touchesAbove(args),
};

export const firstFitActions = {
  ...recordActions,
  ...effects('findFirstFit', 'keepTail', 'keepHead', 'unlinkRange', 'handOut'),
  ...effects('findNeighbours', 'takeBack', 'linkRange', 'mergeAbove', 'mergeBelow', 'freeAll'),
  ...effects('reportWrongSize', 'E_memory'),
  ...effects('A_align', 'A_zeroBlock', 'A_invalidFree'),
};

export const ready = {
  initial: 'serving',
  states: { serving: {}, exhausted: {} },
  on: {
    alloc: [
      { guard: 'isOddAlign', actions: 'A_align' },
      { guard: 'isEmpty', actions: 'A_zeroBlock' },
      { target: 'searching' },
    ],
    free: [
      { guard: 'isMisaligned', actions: 'A_addrNotCacheAligned' },
      { guard: 'isOutside', actions: 'A_invalidFree' },
      { target: 'auditing' },
    ],
    restore: { target: '.serving', actions: 'freeAll' },
  },
} as const;

export const firstFitStates = {
  searching: {
    entry: 'findFirstFit',
    on: {
      searched: [
        { guard: 'leavesBoth', target: 'ready', actions: ['keepTail', 'keepHead', 'handOut'] },
        { guard: 'leavesHead', target: 'ready', actions: ['keepHead', 'handOut'] },
        { guard: 'leavesTail', target: 'ready', actions: ['keepTail', 'unlinkRange', 'handOut'] },
        { guard: 'fits', target: 'ready', actions: ['unlinkRange', 'handOut'] },
        { target: 'ready.exhausted', actions: 'E_memory' },
      ],
    },
  },
  auditing: {
    entry: 'findNeighbours',
    on: {
      audit: [
        { guard: 'overlapsFree', target: 'ready', actions: 'A_invalidFree' },
        { guard: 'wasFreedBefore', target: 'ready', actions: 'reportDoubleFree' },
        { guard: 'isNoBlock', target: 'ready', actions: 'reportForeignFree' },
        { guard: 'isWrongSize', target: 'merging', actions: 'reportWrongSize' },
        { target: 'merging' },
      ],
    },
  },
  merging: {
    entry: 'takeBack',
    on: {
      placed: [
        {
          guard: 'touchesBoth',
          target: 'ready',
          actions: ['linkRange', 'mergeAbove', 'mergeBelow'],
        },
        { guard: 'touchesAbove', target: 'ready', actions: ['linkRange', 'mergeAbove'] },
        { guard: 'touchesBelow', target: 'ready', actions: ['linkRange', 'mergeBelow'] },
        { target: 'ready', actions: 'linkRange' },
      ],
    },
  },
} as const;

/** A first-fit heap over a list of free ranges in address order. Each call runs inside its gate. */
export const heapMemMPMachine = setup({
  types: { events: {} as HeapMemMPEvent },
  guards: firstFitGuards,
  actions: { ...firstFitActions, ...effects('A_addrNotCacheAligned') },
}).createMachine({
  id: 'heapMemMP',
  initial: 'ready',
  states: { ready, ...firstFitStates },
});
