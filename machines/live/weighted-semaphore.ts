import { effects } from '../effects.js';
import { factsOf } from '../facts.js';
import type { SemaphoreSettings } from '../kernel/semaphore.js';
import { setup } from '../setup.js';

export type WeightedSemaphoreEvent =
  /** `goesIn`: there are enough permits for it, and nobody who waits is to go before it. */
  | { type: 'pend'; goesIn: boolean; takesAll: boolean; isPoll: boolean }
  /** `isExact`: the first waiter needs just the permits that there now are. */
  | { type: 'post'; isFull: boolean; isExact: boolean; isLast: boolean }
  | { type: 'withdraw'; hasCount: boolean; isLast: boolean }
  /** It comes again and again while the chart is `serving`. */
  | { type: 'serve'; firstFits: boolean; hasWaiter: boolean; hasCount: boolean };

const wait = [
  { guard: 'isPoll', actions: 'turnAway' },
  {
    guard: 'isByPriority',
    target: '#weightedSemaphore.unavailable.contended',
    actions: 'enqueueByPriority',
  },
  { target: '#weightedSemaphore.unavailable.contended', actions: 'enqueue' },
] as const;

/**
 * The semaphore that stands alone, whose callers may each need several permits. Only the first
 * waiter is ever served, so permits gather for a heavy one while lighter ones wait behind it.
 */
export const weightedSemaphoreMachine = setup({
  types: {
    events: {} as WeightedSemaphoreEvent,
    context: {} as SemaphoreSettings,
    input: {} as Partial<SemaphoreSettings> | undefined,
  },
  guards: {
    ...factsOf<WeightedSemaphoreEvent>()('goesIn', 'takesAll', 'isPoll', 'isFull', 'isExact'),
    ...factsOf<WeightedSemaphoreEvent>()('isLast', 'hasCount', 'firstFits', 'hasWaiter'),
    isExactForLast: ({ event }) => event.type === 'post' && event.isExact && event.isLast,
    startsWithCount: ({ context }) => context.hasCount,
    isBinary: ({ context }) => context.mode.startsWith('binary'),
    isByPriority: ({ context }) => context.mode.endsWith('Priority'),
  },
  actions: {
    ...effects('take', 'increment', 'absorb', 'turnAway', 'enqueue', 'enqueueByPriority'),
    ...effects('handOver', 'serveFirst', 'dequeue', 'A_overflow'),
  },
}).createMachine({
  id: 'weightedSemaphore',
  context: ({ input }) => ({ mode: input?.mode ?? 'counting', hasCount: input?.hasCount ?? false }),
  initial: 'created',
  states: {
    created: {
      always: [{ guard: 'startsWithCount', target: 'available' }, { target: 'unavailable' }],
    },
    available: {
      on: {
        pend: [
          { guard: 'takesAll', target: 'unavailable', actions: 'take' },
          { guard: 'goesIn', actions: 'take' },
          ...wait,
        ],
        post: [
          { guard: 'isBinary', actions: 'absorb' },
          { guard: 'isFull', actions: 'A_overflow' },
          { actions: 'increment' },
        ],
      },
    },
    unavailable: {
      initial: 'empty',
      on: { pend: [{ guard: 'goesIn', actions: 'take' }, ...wait] },
      states: {
        empty: { on: { post: { target: '#weightedSemaphore.available', actions: 'increment' } } },
        contended: {
          on: {
            post: [
              { guard: 'isFull', actions: 'A_overflow' },
              { guard: 'isExactForLast', target: 'empty', actions: 'handOver' },
              { guard: 'isExact', actions: 'handOver' },
              { target: '#weightedSemaphore.serving', actions: 'increment' },
            ],
            withdraw: [
              { guard: 'hasCount', target: '#weightedSemaphore.serving', actions: 'dequeue' },
              { guard: 'isLast', target: 'empty', actions: 'dequeue' },
              { actions: 'dequeue' },
            ],
          },
        },
      },
    },
    serving: {
      tags: 'serving',
      on: {
        serve: [
          { guard: 'firstFits', actions: 'serveFirst' },
          { guard: 'hasWaiter', target: 'unavailable.contended' },
          { guard: 'hasCount', target: 'available' },
          { target: 'unavailable' },
        ],
      },
    },
  },
});
