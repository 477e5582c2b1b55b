import { effects } from '../effects.js';
import { factsOf } from '../facts.js';
import { setup } from '../setup.js';

export type SharedGateEvent =
  /** `isNested`: it comes from one who is inside. `isFirst`: nobody who waits is to go before it. */
  | { type: 'enter'; isShared: boolean; isNested: boolean; isFirst: boolean }
  /** `isLast`: one waiter is queued. */
  | {
      type: 'leave';
      isNested: boolean;
      othersStay: boolean;
      readerIsNext: boolean;
      isLast: boolean;
    }
  | { type: 'withdraw'; isLast: boolean }
  /** It comes again and again while the chart is `serving`. */
  | { type: 'serve'; readerIsNext: boolean; hasWaiter: boolean };

const unnest = { guard: 'isNested', actions: 'unnest' } as const;
const othersStay = { guard: 'othersStay', actions: 'release' } as const;
const open = { target: '#sharedGate.free', actions: 'release' } as const;
const toWriter = [
  { guard: 'isLast', target: '#sharedGate.held.uncontended', actions: ['release', 'handOver'] },
  { target: '#sharedGate.held.contended', actions: ['release', 'handOver'] },
] as const;

/**
 * The gate that stands alone: one writer holds it, or any number of readers share it. Both wait in
 * one queue, so readers who come after a writer cannot starve it.
 */
export const sharedGateMachine = setup({
  types: { events: {} as SharedGateEvent },
  guards: {
    ...factsOf<SharedGateEvent>()('isShared', 'isNested', 'othersStay', 'readerIsNext'),
    ...factsOf<SharedGateEvent>()('isLast', 'hasWaiter'),
    isNestedRead: ({ event }) => event.type === 'enter' && event.isNested && event.isShared,
    isFirstRead: ({ event }) => event.type === 'enter' && event.isFirst && event.isShared,
  },
  actions: {
    ...effects('own', 'nest', 'unnest', 'release', 'enqueueByPriority', 'handOver', 'dequeue'),
    ...effects('refuseUpgrade'),
  },
}).createMachine({
  id: 'sharedGate',
  initial: 'free',
  states: {
    free: {
      on: {
        enter: [
          { guard: 'isShared', target: 'shared', actions: 'own' },
          { target: 'held', actions: 'own' },
        ],
      },
    },
    held: {
      initial: 'uncontended',
      on: {
        enter: [
          { guard: 'isNested', actions: 'nest' },
          { target: '.contended', actions: 'enqueueByPriority' },
        ],
      },
      states: {
        uncontended: { on: { leave: [unnest, open] } },
        contended: {
          on: {
            leave: [
              unnest,
              { guard: 'readerIsNext', target: '#sharedGate.serving', actions: 'release' },
              ...toWriter,
            ],
            withdraw: [
              { guard: 'isLast', target: 'uncontended', actions: 'dequeue' },
              { actions: 'dequeue' },
            ],
          },
        },
      },
    },
    shared: {
      initial: 'uncontended',
      on: {
        enter: [
          { guard: 'isNestedRead', actions: 'nest' },
          { guard: 'isNested', actions: 'refuseUpgrade' },
          { guard: 'isFirstRead', actions: 'own' },
          { target: '.contended', actions: 'enqueueByPriority' },
        ],
      },
      states: {
        uncontended: { on: { leave: [unnest, othersStay, open] } },
        contended: {
          on: {
            leave: [unnest, othersStay, ...toWriter],
            withdraw: { target: '#sharedGate.serving', actions: 'dequeue' },
          },
        },
      },
    },
    serving: {
      tags: 'serving',
      on: {
        serve: [
          { guard: 'readerIsNext', actions: 'handOver' },
          { guard: 'hasWaiter', target: 'shared.contended' },
          { target: 'shared' },
        ],
      },
    },
  },
});
