import { effects } from '../effects.js';
import { factsOf } from '../facts.js';
import { setup } from '../setup.js';

export type ProcSync = 'ALL' | 'PAIR' | 'NONE';

/** `isOwner`: this processor owns region 0. */
export type ProcSyncEvent =
  | { type: 'start'; isAccessible: boolean; isOwner: boolean }
  /** The shared structures that this processor owns are in place. */
  | { type: 'prepared'; isOwner: boolean }
  /** Under ALL: the attach that `start` made has returned. `isLast`: no remote is left. */
  | { type: 'tried'; isNotReady: boolean; hasFailed: boolean }
  | { type: 'picked'; isLast: boolean }
  /** Under ALL: a mark of the pair has changed, so another try may get further. */
  | { type: 'marksMoved' }
  | { type: 'attach' | 'detach' }
  /** `servesLower`: it has the default gate open, for its connection to a lower id or for a heap. */
  | { type: 'stop'; isOwner: boolean; servesLower: boolean };

const procSync = setup({
  types: { events: {} as ProcSyncEvent },
  guards: {
    ...factsOf<ProcSyncEvent>()('isOwner', 'isNotReady', 'hasFailed', 'isLast'),
    cannotReachRegion0: ({ event }) => event.type === 'start' && !event.isAccessible,
    ownerServesLower: ({ event }) => event.type === 'stop' && event.isOwner && event.servesLower,
  },
  actions: effects(
    'resetMarks',
    'createDefaultGate',
    'createRegionHeaps',
    'recordVersion',
    'deleteDefaults',
    'closeDown',
    'pickOwner',
    'pickNextRemote',
    'attachToPicked',
    'spinOnMarks',
    'attachWithRendezvous',
    'attachAtOnce',
    'detach',
    'passOnFailure',
    'awaitRegion0',
    'S_SUCCESS',
    'S_ALREADYSETUP',
    'E_NOTREADY',
    'E_FAIL',
    'A_invalidDelete',
  ),
});

/** The owner of region 0 lays it out, and waits for nobody. Nor does anyone wait for the owner. */
const stopped = {
  on: {
    start: [
      { guard: 'cannotReachRegion0', actions: ['awaitRegion0', 'E_NOTREADY'] },
      {
        guard: 'isOwner',
        target: 'preparing',
        actions: ['resetMarks', 'createDefaultGate', 'createRegionHeaps', 'recordVersion'],
      },
      { target: 'preparing', actions: ['createRegionHeaps'] },
    ],
    attach: { actions: 'E_FAIL' },
    stop: { actions: ['closeDown', 'S_SUCCESS'] },
  },
} as const;

/** What another thread is told while `start` is at work. */
const meanwhile = {
  start: { actions: 'S_ALREADYSETUP' },
  attach: { actions: 'E_NOTREADY' },
  stop: { actions: 'E_NOTREADY' },
} as const;

const whileStarted = {
  start: { actions: 'S_ALREADYSETUP' },
  stop: [
    { guard: 'ownerServesLower', actions: 'A_invalidDelete' },
    { target: 'stopped', actions: ['closeDown', 'deleteDefaults', 'S_SUCCESS'] },
  ],
} as const;

/** `ProcSync_PAIR`: `start` connects nobody, and each `attach` meets the other side half way. */
export const procSyncPairMachine = procSync.createMachine({
  id: 'procSyncPair',
  initial: 'stopped',
  on: { detach: { actions: 'detach' } },
  states: {
    stopped,
    preparing: { on: { ...meanwhile, prepared: { target: 'started', actions: 'S_SUCCESS' } } },
    started: { on: { ...whileStarted, attach: { actions: 'attachWithRendezvous' } } },
  },
});

/** `ProcSync_NONE`: `attach` waits for nobody, so the design must see that the lower id goes first. */
export const procSyncNoneMachine = procSync.createMachine({
  id: 'procSyncNone',
  initial: 'stopped',
  on: { detach: { actions: 'detach' } },
  states: {
    stopped,
    preparing: { on: { ...meanwhile, prepared: { target: 'started', actions: 'S_SUCCESS' } } },
    started: { on: { ...whileStarted, attach: { actions: 'attachAtOnce' } } },
  },
});

/**
 * `ProcSync_ALL`: `start` attaches to the owner and then to everyone else in order of id, one at a
 * time and with no timeout. One processor that never comes keeps every `start` from returning.
 */
export const procSyncAllMachine = procSync.createMachine({
  id: 'procSyncAll',
  initial: 'stopped',
  on: { detach: { actions: 'detach' } },
  states: {
    stopped,
    preparing: {
      on: {
        ...meanwhile,
        prepared: [
          { guard: 'isOwner', target: 'connecting.choosing' },
          { target: 'connecting.attaching', actions: 'pickOwner' },
        ],
      },
    },
    connecting: {
      initial: 'choosing',
      on: meanwhile,
      states: {
        choosing: {
          entry: 'pickNextRemote',
          on: {
            picked: [
              { guard: 'isLast', target: '#procSyncAll.started', actions: 'S_SUCCESS' },
              { target: 'attaching' },
            ],
          },
        },
        attaching: {
          entry: 'attachToPicked',
          on: {
            tried: [
              { guard: 'isNotReady', target: 'waiting' },
              { guard: 'hasFailed', target: '#procSyncAll.started', actions: 'passOnFailure' },
              { target: 'choosing' },
            ],
          },
        },
        waiting: { entry: 'spinOnMarks', on: { marksMoved: 'attaching' } },
      },
    },
    started: { on: { ...whileStarted, attach: { actions: 'attachWithRendezvous' } } },
  },
});
