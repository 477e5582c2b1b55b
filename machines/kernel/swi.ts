import { raise } from 'xstate';
import { effects } from '../effects.js';
import { factsOf } from '../facts.js';
import { setup } from '../setup.js';

export type SwiEvent =
  | { type: 'post' | 'inc' | 'or' | 'dispatch' | 'return' | 'delete' }
  /** A new priority or trigger, which only a Swi at rest may be given. */
  | { type: 'setAttrs' }
  /** `clearsTrigger`: this call takes the trigger from non-zero to zero. */
  | { type: 'dec' | 'andn'; clearsTrigger: boolean };

const countDown = [
  { guard: 'clearsTrigger', actions: ['writeTrigger', 'post'] },
  { actions: 'writeTrigger' },
] as const;

/** A software interrupt. Posts coalesce until it starts; one during its run gives one more run. */
export const swiMachine = setup({
  types: { events: {} as SwiEvent },
  guards: factsOf<SwiEvent>()('clearsTrigger'),
  actions: {
    ...effects(
      'writeTrigger',
      'latchTrigger',
      'enqueue',
      'dequeue',
      'writeAttrs',
      'refuseSetAttrs',
    ),
    post: raise({ type: 'post' }),
  },
}).createMachine({
  id: 'swi',
  initial: 'idle',
  on: {
    inc: { actions: ['writeTrigger', 'post'] },
    or: { actions: ['writeTrigger', 'post'] },
    dec: [...countDown],
    andn: [...countDown],
    setAttrs: { actions: 'refuseSetAttrs' },
  },
  states: {
    idle: {
      on: {
        post: { target: 'posted', actions: 'enqueue' },
        setAttrs: { actions: 'writeAttrs' },
        delete: 'deleted',
      },
    },
    posted: {
      on: {
        dispatch: { target: 'running', actions: ['dequeue', 'latchTrigger'] },
        delete: { target: 'deleted', actions: 'dequeue' },
      },
    },
    running: { on: { post: { target: 'postedAgain', actions: 'enqueue' }, return: 'idle' } },
    postedAgain: { on: { return: 'posted' } },
    deleted: { type: 'final' },
  },
});
