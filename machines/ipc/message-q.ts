import { stateIn } from 'xstate';
import { callerGuards, type Caller } from '../caller.js';
import { effects } from '../effects.js';
import { factsOf } from '../facts.js';
import { setup } from '../setup.js';

export type MessagePriority = 'NORMAL' | 'HIGH' | 'URGENT';

export type MessageQEvent =
  | { type: 'put'; priority: MessagePriority }
  /** `front` is the list that holds the next message. */
  | { type: 'get'; front: 'high' | 'normal' | 'none'; caller: Caller; canWait: boolean }
  /** The reader runs again after a signal. */
  | { type: 'woken' }
  | { type: 'unblock' | 'withdraw' | 'delete' };

type Facts = { readonly event: MessageQEvent | MessageQSyncEvent };

const priorityIs = (priority: MessagePriority) => {
  return ({ event }: Facts): boolean => event.type === 'put' && event.priority === priority;
};
const frontIs = (front: string) => {
  return ({ event }: Facts): boolean => event.type === 'get' && event.front === front;
};

const listGuards = {
  isUrgent: priorityIs('URGENT'),
  isHigh: priorityIs('HIGH'),
  hasHigh: frontIs('high'),
  hasNormal: frontIs('normal'),
};

const listActions = {
  ...effects('joinHighAtFront', 'joinHigh', 'joinNormal', 'takeHigh', 'takeNormal'),
  ...effects('lookAgain', 'E_TIMEOUT', 'E_UNBLOCKED'),
};

const take = [
  { guard: 'hasHigh', actions: 'takeHigh' },
  { guard: 'hasNormal', actions: 'takeNormal' },
] as const;

/**
 * A queue with one reader, who waits on a binary signal and then looks again. `get` sees the flag
 * that `unblock` sets only after such a wait.
 */
export const messageQMachine = setup({
  types: { events: {} as MessageQEvent },
  guards: {
    ...callerGuards,
    ...listGuards,
    isUnblocked: stateIn({ lists: 'unblocked' }),
  },
  actions: {
    ...listActions,
    ...effects('block', 'wakeReader', 'forgetReader', 'refuseSecondReader', 'refuseWithReader'),
    ...effects('A_badContext', 'A_pendTaskDisabled'),
  },
}).createMachine({
  id: 'messageQ',
  type: 'parallel',
  states: {
    lists: {
      initial: 'inUse',
      on: {
        put: [
          { guard: 'isUrgent', actions: 'joinHighAtFront' },
          { guard: 'isHigh', actions: 'joinHigh' },
          { actions: 'joinNormal' },
        ],
      },
      states: {
        inUse: { on: { unblock: 'unblocked', woken: { actions: 'lookAgain' } } },
        unblocked: { on: { woken: { actions: 'E_UNBLOCKED' } } },
      },
    },
    signal: {
      initial: 'clear',
      states: {
        clear: {
          on: {
            put: 'raised',
            unblock: 'raised',
            get: [
              ...take,
              { guard: 'isPoll', actions: 'E_TIMEOUT' },
              { guard: 'notFromTask', actions: 'A_badContext' },
              { guard: 'holdsLock', actions: 'A_pendTaskDisabled' },
              { target: 'awaited', actions: 'block' },
            ],
          },
        },
        raised: {
          on: {
            get: [
              ...take,
              { guard: 'isUnblocked', target: 'clear', actions: 'E_UNBLOCKED' },
              { target: 'clear', actions: 'lookAgain' },
            ],
          },
        },
        awaited: {
          on: {
            put: { target: 'clear', actions: 'wakeReader' },
            unblock: { target: 'clear', actions: 'wakeReader' },
            withdraw: { target: 'clear', actions: 'forgetReader' },
            get: [{ guard: 'isPoll', actions: 'E_TIMEOUT' }, { actions: 'refuseSecondReader' }],
            delete: { actions: 'refuseWithReader' },
          },
        },
      },
    },
  },
});

export type MessageQSyncEvent =
  | { type: 'put'; priority: MessagePriority }
  /** `canBlock`: the synchronizer is a semaphore. A Swi or an Event has nothing to wait on. */
  | { type: 'get'; front: 'high' | 'normal' | 'none'; canBlock: boolean }
  | { type: 'unblock'; canBlock: boolean }
  | { type: 'woken' };

/** A queue that signals a synchronizer of the model's, which does any waiting. */
export const messageQSyncMachine = setup({
  types: { events: {} as MessageQSyncEvent },
  guards: { ...listGuards, ...factsOf<MessageQSyncEvent>()('canBlock') },
  actions: {
    ...listActions,
    ...effects('signal', 'pendSynchronizer', 'A_invalidUnblock'),
  },
}).createMachine({
  id: 'messageQSync',
  initial: 'inUse',
  on: {
    put: [
      { guard: 'isUrgent', actions: ['joinHighAtFront', 'signal'] },
      { guard: 'isHigh', actions: ['joinHigh', 'signal'] },
      { actions: ['joinNormal', 'signal'] },
    ],
    get: [...take, { guard: 'canBlock', actions: 'pendSynchronizer' }, { actions: 'E_TIMEOUT' }],
    unblock: [
      { guard: 'canBlock', target: '.unblocked', actions: 'signal' },
      { actions: 'A_invalidUnblock' },
    ],
  },
  states: {
    inUse: { on: { woken: { actions: 'lookAgain' } } },
    unblocked: { on: { woken: { actions: 'E_UNBLOCKED' } } },
  },
});
