import { effects } from '../effects.js';
import { factsOf } from '../facts.js';
import { setup } from '../setup.js';

export type HwiEvent =
  | { type: 'raise' | 'dispatch' | 'delete' }
  /** `isNested`: it had interrupted itself, which only the mask `none` allows. */
  | { type: 'return'; isNested: boolean }
  /** For this interrupt alone. */
  | { type: 'disable' | 'enable' | 'clear' };

/**
 * A hardware interrupt. Its flag remembers one raise, however many come before it is taken, and
 * does so while it is disabled too.
 */
export const hwiMachine = setup({
  types: { events: {} as HwiEvent },
  guards: factsOf<HwiEvent>()('isNested'),
  actions: effects('setFlag', 'clearFlag', 'lose', 'latch', 'holdBack', 'letThrough', 'forget'),
}).createMachine({
  id: 'hwi',
  initial: 'idle',
  states: {
    idle: {
      on: {
        raise: { target: 'pending', actions: 'setFlag' },
        disable: 'disabled.idle',
        delete: 'deleted',
      },
    },
    pending: {
      on: {
        raise: { actions: 'lose' },
        dispatch: { target: 'running', actions: 'clearFlag' },
        disable: { target: 'disabled.pending', actions: 'holdBack' },
        clear: { target: 'idle', actions: ['clearFlag', 'forget'] },
        delete: { target: 'deleted', actions: 'clearFlag' },
      },
    },
    running: {
      on: {
        raise: { target: 'raisedAgain', actions: 'setFlag' },
        return: [{ guard: 'isNested' }, { target: 'idle' }],
        disable: 'disabled.running',
      },
    },
    raisedAgain: {
      on: {
        raise: { actions: 'lose' },
        dispatch: { target: 'running', actions: 'clearFlag' },
        return: [{ guard: 'isNested' }, { target: 'pending' }],
        disable: { target: 'disabled.raisedAgain', actions: 'holdBack' },
        clear: { target: 'running', actions: ['clearFlag', 'forget'] },
      },
    },
    disabled: {
      tags: 'disabled',
      initial: 'idle',
      on: { delete: 'deleted' },
      states: {
        idle: { on: { raise: { target: 'pending', actions: 'latch' }, enable: '#hwi.idle' } },
        pending: {
          on: {
            raise: { actions: 'lose' },
            enable: { target: '#hwi.pending', actions: 'letThrough' },
            clear: { target: 'idle', actions: 'forget' },
          },
        },
        running: {
          on: {
            raise: { target: 'raisedAgain', actions: 'latch' },
            return: [{ guard: 'isNested' }, { target: 'idle' }],
            enable: '#hwi.running',
          },
        },
        raisedAgain: {
          on: {
            raise: { actions: 'lose' },
            return: [{ guard: 'isNested' }, { target: 'pending' }],
            enable: { target: '#hwi.raisedAgain', actions: 'letThrough' },
            clear: { target: 'running', actions: 'forget' },
          },
        },
      },
    },
    deleted: { type: 'final' },
  },
});
