import { callerGuards, type Caller } from '../caller.js';
import { effects } from '../effects.js';
import { factsOf } from '../facts.js';
import { setup } from '../setup.js';

/** `isLast`: one permit is left (for a pend), or one waiter (for a post and `withdraw`). */
export type SemEvent =
  | { type: 'pend' | 'pendBinary'; caller: Caller; canWait: boolean; isLast: boolean }
  | { type: 'post' | 'postBinary'; tasksAreDisabled: boolean; isLast: boolean }
  | { type: 'withdraw'; isLast: boolean }
  | { type: 'reset'; isZero: boolean }
  | { type: 'delete' };

const badPend = [
  { guard: 'fromMain', actions: 'refuseInMain' },
  { guard: 'waitsInInterrupt', actions: 'A_badContext' },
  { guard: 'waitsUnderLock', actions: 'A_pendTaskDisabled' },
] as const;
const wait = [
  ...badPend,
  { guard: 'isPoll', actions: 'turnAway' },
  { guard: 'notFromTask', actions: 'A_badContext' },
  { target: '.contended', actions: 'enqueue' },
] as const;
const defer = { guard: 'tasksAreDisabled', actions: 'deferPost' } as const;
const store = [defer, { target: '#available', actions: 'increment' }] as const;
const handOver = [
  defer,
  { guard: 'isLast', target: 'empty', actions: 'handOver' },
  { actions: 'handOver' },
] as const;
const mix = { target: 'mixed', actions: 'reportMixedCalls' } as const;

/**
 * DSP/BIOS 5's SEM. The call chooses between binary and counting, and a post made while tasks are
 * disabled waits for `TSK_enable`.
 */
export const semMachine = setup({
  types: {
    events: {} as SemEvent,
    context: {} as { hasCount: boolean },
    input: {} as { hasCount?: boolean } | undefined,
  },
  guards: {
    ...callerGuards,
    ...factsOf<SemEvent>()('isLast', 'isZero', 'tasksAreDisabled'),
    hasCount: ({ context }) => context.hasCount,
    waitsUnderLock: (facts) => callerGuards.holdsLock(facts) && !callerGuards.isPoll(facts),
  },
  actions: effects(
    'take',
    'takeAll',
    'increment',
    'absorb',
    'overwrite',
    'turnAway',
    'enqueue',
    'handOver',
    'dequeue',
    'deferPost',
    'reportMixedCalls',
    'refuseInMain',
    'refuseWithWaiters',
    'A_badContext',
    'A_pendTaskDisabled',
  ),
}).createMachine({
  id: 'sem',
  context: ({ input }) => ({ hasCount: input?.hasCount ?? false }),
  type: 'parallel',
  states: {
    usage: {
      initial: 'unused',
      states: {
        unused: {
          on: { pend: 'counting', post: 'counting', pendBinary: 'binary', postBinary: 'binary' },
        },
        counting: { on: { pendBinary: mix, postBinary: mix } },
        binary: { on: { pend: mix, post: mix } },
        mixed: {},
      },
    },
    count: {
      initial: 'created',
      on: {
        reset: [
          { guard: 'isZero', target: '.unavailable', actions: 'overwrite' },
          { target: '.available', actions: 'overwrite' },
        ],
        delete: '.deleted',
      },
      states: {
        created: {
          always: [{ guard: 'hasCount', target: 'available' }, { target: 'unavailable' }],
        },
        available: {
          id: 'available',
          on: {
            pend: [
              ...badPend,
              { guard: 'isLast', target: 'unavailable', actions: 'take' },
              { actions: 'take' },
            ],
            pendBinary: [...badPend, { target: 'unavailable', actions: 'takeAll' }],
            post: [defer, { actions: 'increment' }],
            postBinary: [defer, { actions: 'absorb' }],
          },
        },
        unavailable: {
          initial: 'empty',
          on: { pend: [...wait], pendBinary: [...wait] },
          states: {
            empty: { on: { post: [...store], postBinary: [...store] } },
            contended: {
              on: {
                post: [...handOver],
                postBinary: [...handOver],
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
    },
  },
});
