import { effects } from '../effects.js';
import { factsOf } from '../facts.js';
import { setup } from '../setup.js';

/** `isLast`: one free slot is left (for `post`), or one message (for `pend`). */
export type ClosableMailboxEvent =
  | { type: 'post' | 'pend'; hasWaiter: boolean; isLast: boolean; isPoll: boolean }
  | { type: 'withdraw' | 'close' };

const wait = [{ guard: 'isPoll', actions: 'turnAway' }, { actions: 'enqueueByPriority' }] as const;

/**
 * The mailbox that stands alone. Readers wait while it is empty, and writers while it is full. A
 * close loses nothing: what was posted before it, or was waiting to be, is still read.
 */
export const closableMailboxMachine = setup({
  types: { events: {} as ClosableMailboxEvent },
  guards: factsOf<ClosableMailboxEvent>()('hasWaiter', 'isLast', 'isPoll'),
  actions: {
    ...effects('append', 'takeOldest', 'handOver', 'admitWriter', 'turnAway', 'enqueueByPriority'),
    ...effects('dequeue', 'admitWriters', 'dismissReaders', 'sayClosed'),
  },
}).createMachine({
  id: 'closableMailbox',
  initial: 'empty',
  on: { withdraw: { actions: 'dequeue' } },
  states: {
    empty: {
      on: {
        post: [
          { guard: 'hasWaiter', actions: 'handOver' },
          { guard: 'isLast', target: 'full', actions: 'append' },
          { target: 'holding', actions: 'append' },
        ],
        pend: [...wait],
        close: { target: 'closed', actions: 'dismissReaders' },
      },
    },
    holding: {
      on: {
        post: [{ guard: 'isLast', target: 'full', actions: 'append' }, { actions: 'append' }],
        pend: [
          { guard: 'isLast', target: 'empty', actions: 'takeOldest' },
          { actions: 'takeOldest' },
        ],
        close: 'draining',
      },
    },
    full: {
      on: {
        post: [...wait],
        pend: [
          { guard: 'hasWaiter', actions: ['takeOldest', 'admitWriter'] },
          { guard: 'isLast', target: 'empty', actions: 'takeOldest' },
          { target: 'holding', actions: 'takeOldest' },
        ],
        close: { target: 'draining', actions: 'admitWriters' },
      },
    },
    draining: {
      tags: 'closed',
      on: {
        post: { actions: 'sayClosed' },
        pend: [
          { guard: 'isLast', target: 'closed', actions: 'takeOldest' },
          { actions: 'takeOldest' },
        ],
      },
    },
    closed: {
      tags: 'closed',
      on: { post: { actions: 'sayClosed' }, pend: { actions: 'sayClosed' } },
    },
  },
});
