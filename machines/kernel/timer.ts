import { effects } from '../effects.js';
import { factsOf } from '../facts.js';
import { setup } from '../setup.js';

export type TimerEvent =
  | { type: 'start'; hasNoPeriod: boolean }
  | { type: 'expire'; isOneShot: boolean }
  | { type: 'stop' | 'setPeriod' | 'delete' };

/**
 * A hardware timer, which raises a Hwi of its own. A start drops an interrupt that is still pending,
 * and to set the period is to stop it.
 */
export const timerMachine = setup({
  types: { events: {} as TimerEvent },
  guards: factsOf<TimerEvent>()('hasNoPeriod', 'isOneShot'),
  actions: effects(
    'clearAndEnableInterrupt',
    'disableInterrupt',
    'raiseInterrupt',
    'deleteInterrupt',
    'countFromZero',
    'reload',
    'stopCounting',
    'writePeriod',
    'refuseStart',
  ),
}).createMachine({
  id: 'timer',
  initial: 'stopped',
  on: {
    start: [
      { guard: 'hasNoPeriod', actions: 'refuseStart' },
      { target: '.running', actions: ['clearAndEnableInterrupt', 'countFromZero'] },
    ],
    stop: { target: '.stopped', actions: 'disableInterrupt' },
    setPeriod: { target: '.stopped', actions: ['disableInterrupt', 'writePeriod'] },
    delete: { target: '.deleted', actions: 'deleteInterrupt' },
  },
  states: {
    stopped: {},
    running: {
      exit: 'stopCounting',
      on: {
        expire: [
          { guard: 'isOneShot', target: 'stopped', actions: 'raiseInterrupt' },
          { actions: ['reload', 'raiseInterrupt'] },
        ],
      },
    },
    deleted: { type: 'final' },
  },
});
