import { effects } from '../effects.js';
import { factsOf } from '../facts.js';
import { setup } from '../setup.js';

export type HwiEvent =
  | { type: 'raise' | 'dispatch' | 'delete' }
  /** `isNested`: it had interrupted itself, which only the mask `none` allows. */
  | { type: 'return'; isNested: boolean };

/** A hardware interrupt. Its flag remembers one raise, however many come before it is taken. */
export const hwiMachine = setup({
  types: { events: {} as HwiEvent },
  guards: factsOf<HwiEvent>()('isNested'),
  actions: effects('setFlag', 'clearFlag', 'lose'),
}).createMachine({
  id: 'hwi',
  initial: 'idle',
  states: {
    idle: { on: { raise: { target: 'pending', actions: 'setFlag' }, delete: 'deleted' } },
    pending: {
      on: {
        raise: { actions: 'lose' },
        dispatch: { target: 'running', actions: 'clearFlag' },
        delete: { target: 'deleted', actions: 'clearFlag' },
      },
    },
    running: {
      on: {
        raise: { target: 'raisedAgain', actions: 'setFlag' },
        return: [{ guard: 'isNested' }, { target: 'idle' }],
      },
    },
    raisedAgain: {
      on: {
        raise: { actions: 'lose' },
        dispatch: { target: 'running', actions: 'clearFlag' },
        return: [{ guard: 'isNested' }, { target: 'pending' }],
      },
    },
    deleted: { type: 'final' },
  },
});
