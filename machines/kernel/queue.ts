import { effects } from '../effects.js';
import { factsOf } from '../facts.js';
import { setup } from '../setup.js';

/** Every change is "read the links, then write them"; only an atomic call does both in one step. */
export type QueueEvent =
  | { type: 'change'; isAtomic: boolean; isQueuedTwice: boolean; isNotQueued: boolean }
  | { type: 'finish' | 'clear' | 'delete' };

const refusals = [
  { guard: 'isQueuedTwice', actions: 'refuseQueued' },
  { guard: 'isNotQueued', actions: 'refuseStranger' },
] as const;

/** QUE and Queue: a ring that a second call tears if it comes half way through a first. */
export const queueMachine = setup({
  types: { events: {} as QueueEvent },
  guards: factsOf<QueueEvent>()('isAtomic', 'isQueuedTwice', 'isNotQueued'),
  actions: effects(
    'readLinks',
    'writeLinks',
    'writeLinksLater',
    'emptyRing',
    'reportTear',
    'refuseQueued',
    'refuseStranger',
  ),
}).createMachine({
  id: 'queue',
  initial: 'whole',
  on: {
    finish: { actions: 'writeLinks' },
    clear: { target: '.whole', actions: 'emptyRing' },
    delete: '.deleted',
  },
  states: {
    whole: {
      on: {
        change: [
          ...refusals,
          { guard: 'isAtomic', actions: ['readLinks', 'writeLinks'] },
          { target: 'halfWay', actions: ['readLinks', 'writeLinksLater'] },
        ],
      },
    },
    halfWay: {
      on: {
        finish: { target: 'whole', actions: 'writeLinks' },
        change: [
          {
            guard: 'isAtomic',
            target: 'torn',
            actions: ['reportTear', 'readLinks', 'writeLinks'],
          },
          { target: 'torn', actions: ['reportTear', 'readLinks', 'writeLinksLater'] },
        ],
      },
    },
    torn: {
      on: {
        change: [
          { guard: 'isAtomic', actions: ['readLinks', 'writeLinks'] },
          { actions: ['readLinks', 'writeLinksLater'] },
        ],
      },
    },
    deleted: { type: 'final' },
  },
});
