import { effects } from '../effects.js';
import { factsOf } from '../facts.js';
import { setup } from '../setup.js';

export type MailboxEvent =
  | { type: 'post' | 'pend' }
  /** The caller runs again, and its pend on the *free* or the *data* semaphore succeeded. */
  | { type: 'gotSlot' | 'gotMessage'; isLast: boolean }
  | { type: 'delete'; hasWaiter: boolean };

const append = [
  { guard: 'isLast', target: 'full', actions: ['append', 'postData'] },
  { target: 'holding', actions: ['append', 'postData'] },
] as const;
const take = [
  { guard: 'isLast', target: 'empty', actions: ['takeOldest', 'postFree'] },
  { target: 'holding', actions: ['takeOldest', 'postFree'] },
] as const;

/**
 * A bounded FIFO between two semaphores, which do the waiting. A message moves when the woken
 * task runs, not when it is woken.
 */
export const mailboxMachine = setup({
  types: { events: {} as MailboxEvent },
  guards: factsOf<MailboxEvent>()('isLast', 'hasWaiter'),
  actions: effects(
    'pendFree',
    'pendData',
    'append',
    'takeOldest',
    'postData',
    'postFree',
    'refuseWithWaiters',
  ),
}).createMachine({
  id: 'mailbox',
  initial: 'empty',
  on: {
    post: { actions: 'pendFree' },
    pend: { actions: 'pendData' },
    delete: [{ guard: 'hasWaiter', actions: 'refuseWithWaiters' }, { target: '.deleted' }],
  },
  states: {
    empty: { on: { gotSlot: [...append] } },
    holding: { on: { gotSlot: [...append], gotMessage: [...take] } },
    full: { on: { gotMessage: [...take] } },
    deleted: { type: 'final' },
  },
});
