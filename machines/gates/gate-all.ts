import { effects } from '../effects.js';
import { setup } from '../setup.js';
import { audit, gateActions, gateGuards, type GateEvent } from './gate.js';

/**
 * Holds the Hwi and Swi locks, and keeps their keys in the gate. TI reads the Hwi key only after
 * the released threads have run, so one of them can overwrite it by entering.
 */
export const gateAllMachine = setup({
  types: { events: {} as GateEvent },
  guards: gateGuards,
  actions: {
    ...gateActions,
    ...effects('disableBoth', 'restoreBoth', 'nest', 'unnest', 'disableHwisAgain'),
  },
}).createMachine({
  id: 'gateAll',
  initial: 'free',
  on: {
    audit: [...audit],
    returned: { guard: 'isKeyOverwritten', actions: 'disableHwisAgain' },
  },
  states: {
    free: { on: { enter: { target: 'entered', actions: 'disableBoth' }, delete: 'deleted' } },
    entered: {
      on: {
        enter: { actions: 'nest' },
        leave: [
          { guard: 'isNestedKey', actions: 'unnest' },
          { target: 'free', actions: 'restoreBoth' },
        ],
        delete: { actions: 'refuseWhileHeld' },
      },
    },
    deleted: { type: 'final' },
  },
});
