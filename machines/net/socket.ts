import { callerGuards, type Caller } from '../caller.js';
import { effects } from '../effects.js';
import { factsOf } from '../facts.js';
import { setup } from '../setup.js';

/** `isLast`: one datagram is left (for `recv`), or one waiter (for the others). */
export type SocketEvent =
  | { type: 'send'; hasData: boolean }
  | { type: 'recv'; caller: Caller; canWait: boolean; hasData: boolean; isLast: boolean }
  | { type: 'datagram'; isFull: boolean; isLast: boolean }
  | { type: 'unreachable' | 'withdraw'; isLast: boolean };

/** A UDP socket. An ICMP error stays on it until one call has returned it. */
export const socketMachine = setup({
  types: { events: {} as SocketEvent },
  guards: { ...callerGuards, ...factsOf<SocketEvent>()('hasData', 'isLast', 'isFull') },
  actions: effects(
    'output',
    'store',
    'overflow',
    'takeOldest',
    'enqueue',
    'dequeue',
    'handOver',
    'wakeWithError',
    'EWOULDBLOCK',
    'EHOSTUNREACH',
    'A_badContext',
    'A_pendTaskDisabled',
  ),
}).createMachine({
  id: 'socket',
  initial: 'empty',
  on: {
    send: { actions: 'output' },
    recv: [
      { guard: 'isPoll', actions: 'EWOULDBLOCK' },
      { guard: 'notFromTask', actions: 'A_badContext' },
      { guard: 'holdsLock', actions: 'A_pendTaskDisabled' },
      { target: '.awaited', actions: 'enqueue' },
    ],
    datagram: [{ guard: 'isFull', actions: 'overflow' }, { actions: 'store' }],
    unreachable: '.errorPending',
  },
  states: {
    empty: { on: { datagram: { target: 'holding', actions: 'store' } } },
    awaited: {
      on: {
        datagram: [
          { guard: 'isLast', target: 'empty', actions: 'handOver' },
          { actions: 'handOver' },
        ],
        unreachable: [
          { guard: 'isLast', target: 'empty', actions: 'wakeWithError' },
          { actions: 'wakeWithError' },
        ],
        withdraw: [
          { guard: 'isLast', target: 'empty', actions: 'dequeue' },
          { actions: 'dequeue' },
        ],
      },
    },
    holding: {
      on: {
        recv: [
          { guard: 'isLast', target: 'empty', actions: 'takeOldest' },
          { actions: 'takeOldest' },
        ],
      },
    },
    errorPending: {
      on: {
        recv: [
          { guard: 'hasData', actions: 'takeOldest' },
          { target: 'empty', actions: 'EHOSTUNREACH' },
        ],
        send: [
          { guard: 'hasData', target: 'holding', actions: 'EHOSTUNREACH' },
          { target: 'empty', actions: 'EHOSTUNREACH' },
        ],
      },
    },
  },
});
