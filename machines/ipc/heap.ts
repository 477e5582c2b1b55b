import { effects } from '../effects.js';

/**
 * What the side table says of a block that is being freed. TI keeps no such record, so it notices
 * none of these. `reissued`: the block was freed before, and now belongs to someone else.
 */
export type BlockRecord = 'allocated' | 'free' | 'reissued' | 'unknown';

type Facts = { readonly event: { readonly type: string; readonly record?: BlockRecord } };

export const recordGuards = {
  wasFreedBefore: ({ event }: Facts): boolean =>
    event.record === 'free' || event.record === 'reissued',
  isNoBlock: ({ event }: Facts): boolean => event.record === 'unknown',
};

export const recordActions = effects('reportDoubleFree', 'reportForeignFree');
