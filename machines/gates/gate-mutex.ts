import { effects } from '../effects.js';
import { setup } from '../setup.js';
import { audit, gateActions, gateGuards, type GateEvent } from './gate.js';

const badContext = { guard: 'fromInterrupt', actions: 'A_badContext' } as const;
const unnest = { guard: 'isNestedKey', actions: 'unnest' } as const;

/** A mutex with waiters in arrival order and no priority inheritance. It hands over directly. */
export const gateMutexMachine = setup({
  types: { events: {} as GateEvent },
  guards: gateGuards,
  actions: {
    ...gateActions,
    ...effects('own', 'nest', 'unnest', 'release', 'enqueue', 'handOver', 'dequeue'),
    ...effects('letPass', 'makeWait'),
    ...effects('A_badContext', 'A_pendTaskDisabled'),
  },
}).createMachine({
  id: 'gateMutex',
  initial: 'free',
  on: { audit: [...audit], pass: [badContext, { actions: 'letPass' }] },
  states: {
    free: { on: { enter: [badContext, { target: 'held', actions: 'own' }], delete: 'deleted' } },
    held: {
      initial: 'uncontended',
      on: {
        enter: [
          badContext,
          { guard: 'isOwner', actions: 'nest' },
          { guard: 'notFromTask', actions: 'A_badContext' },
          { guard: 'holdsLock', actions: 'A_pendTaskDisabled' },
          { target: '.contended', actions: 'enqueue' },
        ],
        pass: [badContext, { guard: 'isOwner', actions: 'letPass' }, { actions: 'makeWait' }],
        delete: { actions: 'refuseWhileHeld' },
      },
      states: {
        uncontended: { on: { leave: [unnest, { target: '#gateMutex.free', actions: 'release' }] } },
        contended: {
          on: {
            leave: [
              unnest,
              { guard: 'isLast', target: 'uncontended', actions: ['release', 'handOver'] },
              { actions: ['release', 'handOver'] },
            ],
            withdraw: [
              { guard: 'isLast', target: 'uncontended', actions: 'dequeue' },
              { actions: 'dequeue' },
            ],
          },
        },
      },
    },
    deleted: { type: 'final' },
  },
});
