import { callerGuards, type Caller } from '../caller.js';
import { effects } from '../effects.js';
import { factsOf } from '../facts.js';
import { setup } from '../setup.js';

export type NameQueryEvent =
  | { type: 'ask'; caller: Caller }
  /** Whether the remote has set Notify up, without which it cannot hear a query. */
  | { type: 'checked'; isRemoteSetUp: boolean }
  /** The asker's turn has come. */
  | { type: 'send' }
  /** In the Swi that the remote's interrupt has posted: whether there is a query, and an answer. */
  | { type: 'serve'; isAsked: boolean }
  | { type: 'look'; isAnswered: boolean }
  | { type: 'withdraw' | 'close' };

/**
 * The NameServer's queries between this processor and one remote. Each is a round trip through shared
 * memory, for which a task blocks, and they take turns.
 */
export const nameQueryMachine = setup({
  types: { events: {} as NameQueryEvent },
  guards: {
    ...callerGuards,
    ...factsOf<NameQueryEvent>()('isRemoteSetUp', 'isAsked', 'isAnswered'),
  },
  actions: effects(
    'readSetUp',
    'takeTurn',
    'sendAndWait',
    'readAnswer',
    'writeQuery',
    'writeAnswer',
    'interruptRemote',
    'block',
    'wakeAnswered',
    'wakeUnanswered',
    'forgetAsker',
    'giveUp',
    'E_NOTFOUND',
    'A_badContext',
    'A_pendTaskDisabled',
  ),
}).createMachine({
  id: 'nameQuery',
  initial: 'open',
  on: {
    ask: [
      { guard: 'holdsLock', actions: 'A_pendTaskDisabled' },
      { guard: 'notFromTask', actions: 'A_badContext' },
      { actions: 'readSetUp' },
    ],
    checked: [
      { guard: 'isRemoteSetUp', actions: ['takeTurn', 'sendAndWait', 'readAnswer'] },
      { actions: 'E_NOTFOUND' },
    ],
  },
  states: {
    open: {
      initial: 'idle',
      on: { serve: { guard: 'isAsked', actions: ['writeAnswer', 'interruptRemote'] } },
      states: {
        idle: {
          on: {
            send: { target: 'waiting', actions: ['writeQuery', 'interruptRemote', 'block'] },
            close: '#nameQuery.closed',
          },
        },
        waiting: {
          on: {
            look: { guard: 'isAnswered', target: 'idle', actions: 'wakeAnswered' },
            withdraw: { target: 'idle', actions: 'forgetAsker' },
            close: { target: '#nameQuery.closed', actions: 'wakeUnanswered' },
          },
        },
      },
    },
    // A task may still be waiting for its turn.
    closed: { on: { send: { actions: 'giveUp' } } },
  },
});
