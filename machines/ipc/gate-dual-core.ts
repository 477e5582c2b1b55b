import { effects } from '../effects.js';
import { factsOf } from '../facts.js';
import { setup } from '../setup.js';

export type GateDualCoreEvent =
  | { type: 'enter' | 'leave' | 'sync' | 'lowered' | 'delete' }
  /** This core has raised its flag, and seen the other core's. */
  | { type: 'raised'; isTheirsUp: boolean }
  /** At the barrier: this core's flag is down again once the other core has come. */
  | { type: 'looked'; isOwnUp: boolean };

/** One Cortex-M3's side of a word that holds a flag for each of the two. It does not nest. */
export const gateDualCoreMachine = setup({
  types: { events: {} as GateDualCoreEvent },
  guards: factsOf<GateDualCoreEvent>()('isTheirsUp', 'isOwnUp'),
  actions: effects(
    'maskInterrupts',
    'unmaskInterrupts',
    'raiseFlag',
    'lowerFlag',
    'backOff',
    'stall',
    'retryWhenTheirsIsDown',
    'awaitOtherCore',
    'clearBothFlags',
    'own',
    'release',
    'tally',
    'reportStranger',
    'refuseWhileHeld',
    'A_nestedEnter',
  ),
}).createMachine({
  id: 'gateDualCore',
  initial: 'free',
  on: {
    enter: { actions: 'A_nestedEnter' },
    sync: { actions: 'A_nestedEnter' },
    leave: { actions: 'reportStranger' },
    delete: { actions: 'refuseWhileHeld' },
  },
  states: {
    free: { on: { enter: 'claiming', sync: 'arriving', delete: 'deleted' } },
    claiming: {
      entry: ['maskInterrupts', 'raiseFlag'],
      on: {
        raised: [
          { guard: 'isTheirsUp', target: 'backingOff', actions: 'stall' },
          { target: 'held', actions: ['tally', 'own'] },
        ],
      },
    },
    backingOff: {
      entry: 'backOff',
      on: { lowered: { target: 'free', actions: ['unmaskInterrupts', 'retryWhenTheirsIsDown'] } },
    },
    held: {
      on: { leave: { target: 'free', actions: ['lowerFlag', 'release', 'unmaskInterrupts'] } },
    },
    arriving: {
      entry: 'raiseFlag',
      on: {
        raised: [
          { guard: 'isTheirsUp', target: 'opening' },
          { target: 'atBarrier', actions: ['stall', 'awaitOtherCore'] },
        ],
      },
    },
    opening: { entry: 'clearBothFlags', on: { lowered: { target: 'free', actions: 'tally' } } },
    atBarrier: {
      on: {
        looked: [
          { guard: 'isOwnUp', actions: ['stall', 'awaitOtherCore'] },
          { target: 'free', actions: 'tally' },
        ],
      },
    },
    deleted: { type: 'final' },
  },
});
