import { effects } from '../effects.js';
import { setup } from '../setup.js';
import { audit, gateActions, gateGuards, type GateEvent } from './gate.js';

const badContext = { guard: 'fromInterrupt', actions: 'A_badContext' } as const;
const unnest = { guard: 'isNestedKey', actions: 'unnest' } as const;

/**
 * A mutex whose owner inherits the priority of a more urgent arrival. The gate saves one number,
 * the priority that its owner came in with, and all of TI's limits on inheritance follow from that.
 */
export const gateMutexPriMachine = setup({
  types: { events: {} as GateEvent },
  guards: gateGuards,
  actions: {
    ...gateActions,
    ...effects('own', 'nest', 'unnest', 'release', 'enqueueByPriority', 'handOver', 'dequeue'),
    ...effects('letPass', 'makeWait'),
    ...effects('boostOwner', 'restorePriority', 'A_badContext', 'A_enterTaskDisabled'),
  },
}).createMachine({
  id: 'gateMutexPri',
  initial: 'free',
  on: { audit: [...audit], pass: [badContext, { actions: 'letPass' }] },
  states: {
    free: {
      on: {
        enter: [
          badContext,
          { guard: 'fromMain', actions: 'nest' },
          { target: 'held', actions: 'own' },
        ],
        leave: { actions: 'unnest' },
        delete: 'deleted',
      },
    },
    held: {
      initial: 'uncontended',
      on: {
        enter: [
          badContext,
          { guard: 'isOwner', actions: 'nest' },
          { guard: 'notFromTask', actions: 'A_badContext' },
          { guard: 'holdsLock', actions: 'A_enterTaskDisabled' },
          {
            guard: 'outranksOwner',
            target: '.contended',
            actions: ['enqueueByPriority', 'boostOwner'],
          },
          { target: '.contended', actions: 'enqueueByPriority' },
        ],
        pass: [badContext, { guard: 'isOwner', actions: 'letPass' }, { actions: 'makeWait' }],
        delete: { actions: 'refuseWhileHeld' },
      },
      states: {
        uncontended: {
          on: {
            leave: [
              unnest,
              {
                guard: 'isRaised',
                target: '#gateMutexPri.free',
                actions: ['restorePriority', 'release'],
              },
              { target: '#gateMutexPri.free', actions: 'release' },
            ],
          },
        },
        contended: {
          on: {
            leave: [
              unnest,
              { guard: 'isRaised', target: 'handingOver', actions: 'restorePriority' },
              { target: 'handingOver' },
            ],
            withdraw: [
              { guard: 'isLast', target: 'uncontended', actions: 'dequeue' },
              { actions: 'dequeue' },
            ],
          },
        },
        handingOver: {
          entry: ['release', 'handOver'],
          always: [{ guard: 'isLast', target: 'uncontended' }, { target: 'contended' }],
        },
      },
    },
    deleted: { type: 'final' },
  },
});
