import { callerGuards, type Caller } from '../caller.js';
import { effects } from '../effects.js';
import { factsOf } from '../facts.js';
import { setup } from '../setup.js';

/** `matches`: the posted bits (with those of this post) satisfy the masks of the caller or waiter. */
export type EventEvent =
  | { type: 'pend'; caller: Caller; canWait: boolean; hasNoMask: boolean; matches: boolean }
  | { type: 'post'; hasNoBits: boolean; matches: boolean }
  | { type: 'withdraw' | 'delete' };

const test = [
  { guard: 'hasNoMask', actions: 'A_nullEventMasks' },
  { guard: 'matches', actions: 'consume' },
  { guard: 'isPoll', actions: 'turnAway' },
  { guard: 'notFromTask', actions: 'A_badContext' },
  { guard: 'holdsLock', actions: 'A_pendTaskDisabled' },
] as const;
const nullPost = { guard: 'hasNoBits', actions: 'A_nullEventId' } as const;

/** An Event: a word of posted bits, and room for one waiting task. */
export const eventMachine = setup({
  types: { events: {} as EventEvent },
  guards: { ...callerGuards, ...factsOf<EventEvent>()('hasNoMask', 'hasNoBits', 'matches') },
  actions: effects(
    'setBits',
    'consume',
    'turnAway',
    'wait',
    'wakeWaiter',
    'dropWaiter',
    'refuseWithWaiters',
    'A_nullEventMasks',
    'A_nullEventId',
    'A_badContext',
    'A_pendTaskDisabled',
    'A_eventInUse',
  ),
}).createMachine({
  id: 'event',
  initial: 'unwatched',
  states: {
    unwatched: {
      on: {
        pend: [...test, { target: 'awaited', actions: 'wait' }],
        post: [nullPost, { actions: 'setBits' }],
        delete: 'deleted',
      },
    },
    awaited: {
      on: {
        pend: [...test, { actions: 'A_eventInUse' }],
        post: [
          nullPost,
          { guard: 'matches', target: 'unwatched', actions: ['setBits', 'wakeWaiter'] },
          { actions: 'setBits' },
        ],
        withdraw: { target: 'unwatched', actions: 'dropWaiter' },
        delete: { actions: 'refuseWithWaiters' },
      },
    },
    deleted: { type: 'final' },
  },
});
