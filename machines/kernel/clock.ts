import { effects } from '../effects.js';
import { factsOf } from '../facts.js';
import { setup } from '../setup.js';

export type ClockEvent =
  | { type: 'start'; isTimeoutZero: boolean }
  | { type: 'due'; isPeriodic: boolean }
  | { type: 'stop' | 'delete' };

/** A Clock object: a function that the Clock Swi runs after a timeout, and then each period. */
export const clockMachine = setup({
  types: { events: {} as ClockEvent },
  guards: factsOf<ClockEvent>()('isTimeoutZero', 'isPeriodic'),
  actions: effects('armTimeout', 'armPeriod', 'disarm', 'runFunction', 'refuseStart'),
}).createMachine({
  id: 'clock',
  initial: 'stopped',
  on: {
    start: [
      { guard: 'isTimeoutZero', actions: 'refuseStart' },
      { target: '.armed', actions: 'armTimeout' },
    ],
    delete: '.deleted',
  },
  states: {
    stopped: {},
    armed: {
      exit: 'disarm',
      on: {
        stop: 'stopped',
        due: [
          { guard: 'isPeriodic', actions: ['armPeriod', 'runFunction'] },
          { target: 'stopped', actions: 'runFunction' },
        ],
      },
    },
    deleted: { type: 'final' },
  },
});
