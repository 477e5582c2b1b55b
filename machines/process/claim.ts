import { effects } from '../effects.js';
import { factsOf } from '../facts.js';
import { setup } from '../setup.js';

/** `isLoan`: it is to be given back. `wasHeld`: the delegate still counted it as ours. */
export type ClaimEvent =
  | { type: 'granted'; isLoan: boolean }
  | { type: 'returned'; wasHeld: boolean }
  | { type: 'refused' | 'failed' | 'abort' | 'lost' | 'leave' };

/**
 * One process's claim on a gate or a permit that an operating system or a server keeps. An answer
 * takes time, so it may come after the caller has given up, and what was granted may be lost again.
 */
export const claimMachine = setup({
  types: { events: {} as ClaimEvent },
  guards: factsOf<ClaimEvent>()('isLoan', 'wasHeld'),
  actions: effects(
    'deliver',
    'turnAway',
    'reject',
    'stopAsking',
    'giveBack',
    'giveBackUnfinished',
    'warnHolder',
    'confirmLeave',
    'reportLoss',
  ),
}).createMachine({
  id: 'claim',
  initial: 'asking',
  states: {
    asking: {
      on: {
        granted: [
          { guard: 'isLoan', target: 'held', actions: 'deliver' },
          { target: 'over', actions: 'deliver' },
        ],
        refused: { target: 'over', actions: 'turnAway' },
        failed: { target: 'over', actions: 'reject' },
        abort: { target: 'unwanted', actions: ['reject', 'stopAsking'] },
      },
    },
    unwanted: {
      on: {
        granted: { target: 'over', actions: 'giveBackUnfinished' },
        refused: 'over',
        failed: 'over',
      },
    },
    held: {
      on: {
        leave: { target: 'leaving', actions: 'giveBack' },
        lost: { target: 'lost', actions: 'warnHolder' },
      },
    },
    leaving: {
      on: {
        returned: [
          { guard: 'wasHeld', target: 'over', actions: 'confirmLeave' },
          { target: 'over', actions: ['warnHolder', 'reportLoss'] },
        ],
      },
    },
    lost: { on: { leave: { target: 'over', actions: ['giveBackUnfinished', 'reportLoss'] } } },
    over: { type: 'final' },
  },
});
