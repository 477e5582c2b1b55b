import { callerGuards, type Caller } from '../caller.js';
import { effects } from '../effects.js';
import { factsOf } from '../facts.js';
import { setup } from '../setup.js';

export type SemaphoreMode = 'counting' | 'binary' | 'countingPriority' | 'binaryPriority';

/** `isLast`: one permit is left (for `pend`), or one waiter (for `post` and `withdraw`). */
export type SemaphoreEvent =
  | { type: 'pend'; caller: Caller; canWait: boolean; isLast: boolean }
  | { type: 'post'; isLast: boolean; isFull: boolean }
  | { type: 'withdraw'; isLast: boolean }
  | { type: 'reset'; isZero: boolean }
  | { type: 'delete' };

export interface SemaphoreSettings {
  readonly mode: SemaphoreMode;
  readonly hasCount: boolean;
}

/** A SYS/BIOS semaphore. A post goes straight to the first waiter, so nobody can steal it. */
export const semaphoreMachine = setup({
  types: {
    events: {} as SemaphoreEvent,
    context: {} as SemaphoreSettings,
    input: {} as Partial<SemaphoreSettings> | undefined,
  },
  guards: {
    ...callerGuards,
    ...factsOf<SemaphoreEvent>()('isLast', 'isFull', 'isZero'),
    hasCount: ({ context }) => context.hasCount,
    isBinary: ({ context }) => context.mode.startsWith('binary'),
    isByPriority: ({ context }) => context.mode.endsWith('Priority'),
  },
  actions: effects(
    'take',
    'increment',
    'absorb',
    'overwrite',
    'turnAway',
    'enqueue',
    'enqueueByPriority',
    'handOver',
    'dequeue',
    'refuseWithWaiters',
    'A_badContext',
    'A_pendTaskDisabled',
    'A_overflow',
  ),
}).createMachine({
  id: 'semaphore',
  context: ({ input }) => ({ mode: input?.mode ?? 'counting', hasCount: input?.hasCount ?? false }),
  initial: 'created',
  on: {
    reset: [
      { guard: 'isZero', target: '.unavailable', actions: 'overwrite' },
      { target: '.available', actions: 'overwrite' },
    ],
    delete: '.deleted',
  },
  states: {
    created: { always: [{ guard: 'hasCount', target: 'available' }, { target: 'unavailable' }] },
    available: {
      on: {
        pend: [
          { guard: 'waitsInInterrupt', actions: 'A_badContext' },
          { guard: 'isLast', target: 'unavailable', actions: 'take' },
          { actions: 'take' },
        ],
        post: [
          { guard: 'isBinary', actions: 'absorb' },
          { guard: 'isFull', actions: 'A_overflow' },
          { actions: 'increment' },
        ],
      },
    },
    unavailable: {
      initial: 'empty',
      on: {
        pend: [
          { guard: 'isPoll', actions: 'turnAway' },
          { guard: 'notFromTask', actions: 'A_badContext' },
          { guard: 'holdsLock', actions: 'A_pendTaskDisabled' },
          { guard: 'isByPriority', target: '.contended', actions: 'enqueueByPriority' },
          { target: '.contended', actions: 'enqueue' },
        ],
      },
      states: {
        empty: { on: { post: { target: '#semaphore.available', actions: 'increment' } } },
        contended: {
          on: {
            post: [
              { guard: 'isLast', target: 'empty', actions: 'handOver' },
              { actions: 'handOver' },
            ],
            withdraw: [
              { guard: 'isLast', target: 'empty', actions: 'dequeue' },
              { actions: 'dequeue' },
            ],
            reset: { actions: 'refuseWithWaiters' },
            delete: { actions: 'refuseWithWaiters' },
          },
        },
      },
    },
    deleted: { type: 'final' },
  },
});
