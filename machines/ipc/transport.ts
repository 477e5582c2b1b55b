import { not } from 'xstate';
import { effects } from '../effects.js';
import { factsOf } from '../facts.js';
import { setup } from '../setup.js';

export type TransportEvent =
  /** `isShared`: the message lies in a shared region. */
  | { type: 'put'; isShared: boolean }
  /** Inside the default gate. `isOwn`: the caller has neither put nor freed the message before. */
  | { type: 'append'; isOwn: boolean; isRemoteSetUp: boolean; isListEmpty: boolean }
  /** Inside the default gate, in the Swi that the remote's interrupt has posted. */
  | { type: 'drain' }
  | { type: 'next'; hasMessage: boolean }
  | { type: 'close' };

const facts = factsOf<TransportEvent>()(
  'isShared',
  'isOwn',
  'isRemoteSetUp',
  'isListEmpty',
  'hasMessage',
);

const notOwn = { guard: 'isNotOwn', actions: 'refuseLateUse' } as const;

/**
 * One processor's end of the MessageQ transport to another. Messages pass by reference, on one list
 * each way that is first in, first out whatever their priority.
 */
export const transportMachine = setup({
  types: { events: {} as TransportEvent },
  guards: { ...facts, isNotOwn: not(facts.isOwn), remoteHasLeft: not(facts.isRemoteSetUp) },
  actions: effects(
    'appendInGate',
    'giveUp',
    'startList',
    'linkToLast',
    'interruptRemote',
    'takeList',
    'deliver',
    'refuseLateUse',
    'S_SUCCESS',
    'E_FAIL',
    'A_regionInvalid',
  ),
}).createMachine({
  id: 'transport',
  type: 'parallel',
  states: {
    sending: {
      initial: 'open',
      states: {
        open: {
          on: {
            put: [{ guard: 'isShared', actions: 'appendInGate' }, { actions: 'A_regionInvalid' }],
            append: [
              notOwn,
              { guard: 'remoteHasLeft', actions: 'E_FAIL' },
              {
                guard: 'isListEmpty',
                actions: ['giveUp', 'startList', 'interruptRemote', 'S_SUCCESS'],
              },
              { actions: ['giveUp', 'linkToLast', 'interruptRemote', 'S_SUCCESS'] },
            ],
            close: 'closed',
          },
        },
        // A put may still be on its way into the gate.
        closed: { tags: 'closed', on: { append: [notOwn, { actions: 'E_FAIL' }] } },
      },
    },
    receiving: {
      initial: 'idle',
      states: {
        idle: { on: { drain: { target: 'draining', actions: 'takeList' } } },
        draining: {
          tags: 'draining',
          on: { next: [{ guard: 'hasMessage', actions: 'deliver' }, { target: 'idle' }] },
        },
      },
    },
  },
});
