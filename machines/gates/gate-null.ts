import { effects } from '../effects.js';
import { setup } from '../setup.js';
import { gateGuards, type GateEvent } from './gate.js';

/** Protects nothing: everyone may enter, from anywhere, and nobody is held back. */
export const gateNullMachine = setup({
  types: { events: {} as GateEvent },
  guards: gateGuards,
  actions: effects('nest', 'unnest'),
}).createMachine({
  id: 'gateNull',
  initial: 'free',
  on: { delete: '.deleted' },
  states: {
    free: { on: { enter: { target: 'entered', actions: 'nest' } } },
    entered: {
      on: {
        enter: { actions: 'nest' },
        leave: [{ guard: 'isOutermost', target: 'free', actions: 'unnest' }, { actions: 'unnest' }],
      },
    },
    deleted: { type: 'final' },
  },
});
