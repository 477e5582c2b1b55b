import type { Caller } from '../caller.js';
import { effects } from '../effects.js';
import { setup } from '../setup.js';
import { audit, gateActions, gateGuards, type GateEvent } from './gate.js';

function lockGateMachine(id: string, barred: readonly Caller[]) {
  const badContext = { guard: 'isBarredCaller', actions: 'A_badContext' } as const;
  return setup({
    types: { events: {} as GateEvent },
    guards: {
      ...gateGuards,
      isBarredCaller: ({ event }) => 'caller' in event && barred.includes(event.caller),
    },
    actions: { ...gateActions, ...effects('disable', 'restore', 'letPass', 'A_badContext') },
  }).createMachine({
    id,
    initial: 'free',
    on: { audit: [...audit], pass: [badContext, { actions: 'letPass' }] },
    states: {
      free: {
        on: {
          enter: [badContext, { target: 'entered', actions: 'disable' }],
          leave: { actions: 'restore' },
          delete: 'deleted',
        },
      },
      entered: {
        on: {
          enter: [badContext, { actions: 'disable' }],
          leave: [
            { guard: 'isOutermost', target: 'free', actions: 'restore' },
            { actions: 'restore' },
          ],
          delete: { actions: 'refuseWhileHeld' },
        },
      },
      deleted: { type: 'final' },
    },
  });
}

/** Holds the scheduler's Hwi lock. Any thread may enter. */
export const gateHwiMachine = /* @__PURE__ */ lockGateMachine('gateHwi', []);

/** Holds the scheduler's Swi lock. A Hwi may not enter. */
export const gateSwiMachine = /* @__PURE__ */ lockGateMachine('gateSwi', ['hwi']);

/** Holds the scheduler's task lock. Neither a Hwi nor a Swi may enter. */
export const gateTaskMachine = /* @__PURE__ */ lockGateMachine('gateTask', ['hwi', 'swi']);
