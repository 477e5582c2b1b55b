/**
 * Who makes a call. A `lockedTask` holds one of the scheduler's three locks, and `idle` is an idle
 * function. Only a plain `task` may block.
 */
export type Caller = 'task' | 'lockedTask' | 'idle' | 'swi' | 'hwi' | 'main';

export interface Facts {
  readonly event: { readonly type: string; readonly caller?: Caller; readonly canWait?: boolean };
}

/** The guards on the calling context that every blocking primitive shares. */
export const callerGuards = {
  fromInterrupt: ({ event }: Facts): boolean => isInterrupt(event.caller),
  waitsInInterrupt: ({ event }: Facts): boolean =>
    event.canWait !== false && isInterrupt(event.caller),
  fromMain: ({ event }: Facts): boolean => event.caller === 'main',
  notFromTask: ({ event }: Facts): boolean =>
    isInterrupt(event.caller) || event.caller === 'main' || event.caller === 'idle',
  holdsLock: ({ event }: Facts): boolean => event.caller === 'lockedTask',
  isPoll: ({ event }: Facts): boolean => event.canWait === false,
};

function isInterrupt(caller: Caller | undefined): boolean {
  return caller === 'hwi' || caller === 'swi';
}
