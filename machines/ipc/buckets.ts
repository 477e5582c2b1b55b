// What the charts of all heaps of fixed blocks share.

import { effects } from '../effects.js';
import { recordActions, recordGuards, type BlockRecord } from './heap.js';

/** A bucket's free queue: first the blocks that were never used, then those that came back. */
export type Front = 'unused' | 'returned' | 'none';

export type BucketEvent = { type: 'queue'; front: Front } | { type: 'audit'; record: BlockRecord };

type Facts = { readonly event: { readonly type: string; readonly front?: Front } };

export const bucketGuards = {
  ...recordGuards,
  hasUnused: ({ event }: Facts): boolean => event.front === 'unused',
  hasReturned: ({ event }: Facts): boolean => event.front === 'returned',
};

export const bucketActions = {
  ...recordActions,
  ...effects('lookAtQueue', 'takeUnused', 'takeReturned', 'lookUpRecord', 'joinQueue'),
  ...effects('E_noBlocksLeft'),
};

export const takeFront = [
  { guard: 'hasUnused', target: 'ready', actions: 'takeUnused' },
  { guard: 'hasReturned', target: 'ready', actions: 'takeReturned' },
] as const;

export const runOut = { target: 'ready.exhausted', actions: 'E_noBlocksLeft' } as const;

export const allocating = { entry: 'lookAtQueue', on: { queue: [...takeFront, runOut] } } as const;

export const freeing = {
  entry: 'lookUpRecord',
  on: {
    audit: [
      { guard: 'wasFreedBefore', target: 'ready', actions: 'reportDoubleFree' },
      { guard: 'isNoBlock', target: 'ready', actions: 'reportForeignFree' },
      { target: 'ready', actions: 'joinQueue' },
    ],
  },
} as const;
