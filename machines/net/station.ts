import { effects } from '../effects.js';
import { setup } from '../setup.js';

export type StationEvent = { type: 'plug' | 'unplug' | 'transmit' | 'frame' };

/** The cable of a stack's interface or of a plain peer. Its owner is not told when it is pulled. */
export const stationMachine = setup({
  types: { events: {} as StationEvent },
  actions: effects('putOnWire', 'receive', 'lose'),
}).createMachine({
  id: 'station',
  initial: 'plugged',
  states: {
    plugged: {
      tags: 'plugged',
      on: {
        transmit: { actions: 'putOnWire' },
        frame: { actions: 'receive' },
        unplug: 'unplugged',
      },
    },
    unplugged: { on: { transmit: { actions: 'lose' }, plug: 'plugged' } },
  },
});
