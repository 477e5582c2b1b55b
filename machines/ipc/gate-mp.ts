import { effects } from '../effects.js';
import { factsOf } from '../facts.js';
import { setup } from '../setup.js';

export type RemoteProtect = 'NONE' | 'SYSTEM' | 'CUSTOM1' | 'CUSTOM2';

export type GateMPEvent =
  /** The caller has the local lock, and wants the one between processors. */
  | { type: 'enter' }
  | { type: 'tried'; gotLock: boolean }
  /** The library has a section so short that nothing on this processor can come between. */
  | { type: 'pass'; gotLock: boolean }
  /** Peterson's algorithm has made one access. `mustWait`: what it read favours the other side. */
  | { type: 'stepped'; mustWait: boolean }
  /** On workers: the other side died with the lock. `isLibrary`: the caller is a library section. */
  | { type: 'abandoned'; isLibrary: boolean }
  | { type: 'leave'; isOutermost: boolean }
  | { type: 'close'; isOpen: boolean }
  | { type: 'delete'; isOpen: boolean };

const whileUnheld = {
  pass: [{ guard: 'gotLock', actions: 'runSectionAndUnlock' }, { actions: 'enterStepByStep' }],
  leave: { actions: 'reportStranger' },
  delete: [
    { guard: 'isOpen', actions: 'A_invalidDelete' },
    { target: 'deleted', actions: 'retire' },
  ],
} as const;

/**
 * One processor's side of a GateMP. The depth is per processor, so a thread that gets past the
 * local lock while another is inside walks straight in.
 */
export const gateMPMachine = setup({
  types: {
    events: {} as GateMPEvent,
    context: {} as { remoteProtect: RemoteProtect },
    input: {} as { remoteProtect?: RemoteProtect } | undefined,
  },
  guards: {
    ...factsOf<GateMPEvent>()('gotLock', 'mustWait', 'isOutermost', 'isOpen', 'isLibrary'),
    isLocalOnly: ({ context }) => context.remoteProtect === 'NONE',
    usesPeterson: ({ context }) => context.remoteProtect === 'CUSTOM1',
  },
  actions: effects(
    'tryLock',
    'dropLocalLock',
    'spinOnLock',
    'raiseFlag',
    'giveTurn',
    'readTheirFlag',
    'readTurn',
    'spinOnFlagAndTurn',
    'recoverLock',
    'E_abandoned',
    'own',
    'nest',
    'unnest',
    'unlock',
    'runSectionAndUnlock',
    'enterStepByStep',
    'countClose',
    'retire',
    'reportStranger',
    'refuseWhileHeld',
    'A_invalidClose',
    'A_invalidDelete',
  ),
}).createMachine({
  id: 'gateMP',
  context: ({ input }) => ({ remoteProtect: input?.remoteProtect ?? 'SYSTEM' }),
  initial: 'free',
  on: {
    enter: { actions: 'nest' },
    pass: { actions: 'enterStepByStep' },
    leave: { actions: 'unnest' },
    close: [{ guard: 'isOpen', actions: 'countClose' }, { actions: 'A_invalidClose' }],
    delete: { actions: 'refuseWhileHeld' },
  },
  states: {
    free: {
      on: {
        enter: [
          { guard: 'isLocalOnly', target: 'held', actions: 'own' },
          { guard: 'usesPeterson', target: 'peterson' },
          { target: 'trying' },
        ],
        ...whileUnheld,
      },
    },
    trying: {
      entry: 'tryLock',
      on: {
        tried: [
          { guard: 'gotLock', target: 'held', actions: 'own' },
          { target: 'spinning', actions: ['dropLocalLock', 'spinOnLock'] },
        ],
        abandoned: [
          { guard: 'isLibrary', actions: ['recoverLock', 'tryLock'] },
          { target: 'free', actions: ['dropLocalLock', 'E_abandoned'] },
        ],
      },
    },
    // The local lock is dropped between tries, so a waiter can be preempted.
    spinning: { on: { enter: 'trying', ...whileUnheld } },
    // The local lock is held throughout.
    peterson: {
      initial: 'raisingFlag',
      on: {
        abandoned: [
          { guard: 'isLibrary', target: '.readingFlag', actions: 'recoverLock' },
          { target: 'free', actions: ['unlock', 'dropLocalLock', 'E_abandoned'] },
        ],
      },
      states: {
        raisingFlag: { entry: 'raiseFlag', on: { stepped: 'givingTurn' } },
        givingTurn: { entry: 'giveTurn', on: { stepped: 'readingFlag' } },
        readingFlag: {
          entry: 'readTheirFlag',
          on: {
            stepped: [
              { guard: 'mustWait', target: 'readingTurn' },
              { target: '#gateMP.held', actions: 'own' },
            ],
          },
        },
        readingTurn: {
          entry: 'readTurn',
          on: {
            stepped: [
              { guard: 'mustWait', target: 'readingFlag', actions: 'spinOnFlagAndTurn' },
              { target: '#gateMP.held', actions: 'own' },
            ],
          },
        },
      },
    },
    held: {
      on: {
        leave: [
          { guard: 'isOutermost', target: 'free', actions: ['unlock', 'unnest'] },
          { actions: 'unnest' },
        ],
      },
    },
    deleted: { type: 'final' },
  },
});
