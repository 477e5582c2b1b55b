// A door's XState machine as a task. It opens again for someone who breaks the beam as it closes.
import { defineSystem, work } from 'procsync';
import { assign, createMachine } from 'xstate';

const machine = createMachine({
  id: 'door',
  context: { openings: 0 },
  initial: 'closed',
  states: {
    closed: { on: { press: 'open' } },
    open: {
      entry: [assign({ openings: ({ context }) => context.openings + 1 }), () => work('200us')],
      after: { 3000: 'closing' },
    },
    closing: { on: { beam: 'open' }, after: { 1000: 'closed' } },
  },
});

export default defineSystem({ name: 'door' }, (system) => {
  const mcu = system.processor('mcu');
  const door = mcu.actor('door', machine, { priority: 2 });
  mcu.hwi('button', { at: ['10ms'] }, () => door.send({ type: 'press' }));
  mcu.hwi('beam', { at: ['3500ms'] }, () => door.send({ type: 'beam' }));
});
