import { effects } from '../effects.js';
import { factsOf } from '../facts.js';
import {
  firstFitActions,
  firstFitGuards,
  firstFitStates,
  ready,
  type HeapMemMPEvent,
} from '../ipc/heap-mem-mp.js';
import { setup } from '../setup.js';

export type HeapMemEvent =
  | HeapMemMPEvent
  /** A thread begins to change the list. `isHalfWay`: another was interrupted while it did. */
  | { type: 'begin'; isHalfWay: boolean };

/** A processor's own first-fit heap. Each call runs inside the module's gate, unless it is unprotected. */
export const heapMemMachine = setup({
  types: { events: {} as HeapMemEvent },
  guards: { ...firstFitGuards, ...factsOf<HeapMemEvent>()('isHalfWay') },
  actions: { ...firstFitActions, ...effects('reportTear') },
}).createMachine({
  id: 'heapMem',
  initial: 'ready',
  states: {
    ready: {
      ...ready,
      on: {
        ...ready.on,
        begin: { guard: 'isHalfWay', actions: 'reportTear' },
        free: [
          { guard: 'isMisaligned', actions: 'A_invalidFree' },
          { guard: 'isOutside', actions: 'A_invalidFree' },
          { target: 'auditing' },
        ],
      },
    },
    ...firstFitStates,
  },
});
