import { and, not, stateIn } from 'xstate';
import { effects } from '../effects.js';
import { factsOf } from '../facts.js';
import { setup } from '../setup.js';

export type NotifyEvent =
  /** What the receiver has published about the event. */
  | { type: 'send'; isSetUp: boolean; isEnabled: boolean; hasListener: boolean }
  | { type: 'sendToSelf'; isEnabled: boolean; hasListener: boolean }
  /** The event's one slot, as a sender that was told to `waitClear` finds it. */
  | { type: 'slot'; mustWait: boolean; isOutOfPolls: boolean }
  | { type: 'written'; wasFull: boolean }
  /** The other processor has interrupted this one. */
  | { type: 'ring' }
  | { type: 'disable' }
  /** The driver has changed an event, which it ends by turning the line's interrupt on. */
  | { type: 'driverDone' }
  | { type: 'restore'; isInOrder: boolean; isOutermost: boolean };

const facts = factsOf<NotifyEvent>()(
  'isSetUp',
  'isEnabled',
  'hasListener',
  'mustWait',
  'isOutOfPolls',
  'wasFull',
  'isInOrder',
  'isOutermost',
);

const whileNested = {
  disable: { actions: 'nest' },
  restore: [
    { guard: 'isOutOfOrder', actions: 'A_outOfOrderNesting' },
    { guard: 'isOutermost', target: 'enabled', actions: ['unnest', 'raiseInterrupt'] },
    { actions: 'unnest' },
  ],
} as const;

/** One processor's end of its interrupt line to another, or to itself. */
export const notifyMachine = setup({
  types: { events: {} as NotifyEvent },
  guards: {
    ...facts,
    isNotSetUp: not(facts.isSetUp),
    isDisabled: not(facts.isEnabled),
    hasNoListener: not(facts.hasListener),
    givesUp: and([facts.mustWait, facts.isOutOfPolls]),
    isOutOfOrder: not(facts.isInOrder),
    lineIsDisabled: not(stateIn({ receiving: 'enabled' })),
  },
  actions: effects(
    'lookAtSlot',
    'spinOnSlot',
    'writeAndRing',
    'restoreInterrupts',
    'runListeners',
    'raiseInterrupt',
    'nest',
    'unnest',
    'reportOverwrite',
    'reportLeak',
    'S_SUCCESS',
    'E_FAIL',
    'E_TIMEOUT',
    'E_NOTINITIALIZED',
    'E_EVTDISABLED',
    'E_EVTNOTREGISTERED',
    'A_outOfOrderNesting',
  ),
}).createMachine({
  id: 'notify',
  type: 'parallel',
  states: {
    sending: {
      initial: 'idle',
      states: {
        idle: {
          on: {
            send: [
              { guard: 'isNotSetUp', actions: 'E_NOTINITIALIZED' },
              { guard: 'isDisabled', actions: 'E_EVTDISABLED' },
              { guard: 'hasNoListener', actions: 'E_EVTNOTREGISTERED' },
              { actions: 'lookAtSlot' },
            ],
            slot: [
              { guard: 'givesUp', actions: 'E_TIMEOUT' },
              { guard: 'mustWait', actions: ['spinOnSlot', 'lookAtSlot'] },
              { target: 'writing' },
            ],
            sendToSelf: [
              { guard: 'hasNoListener', actions: 'E_EVTNOTREGISTERED' },
              { guard: 'lineIsDisabled', actions: 'E_FAIL' },
              { guard: 'isDisabled', actions: 'E_EVTDISABLED' },
              { actions: ['runListeners', 'S_SUCCESS'] },
            ],
          },
        },
        // Interrupts are off, so no other thread of this processor can send.
        writing: {
          entry: 'writeAndRing',
          exit: 'restoreInterrupts',
          on: {
            written: [
              { guard: 'wasFull', target: 'idle', actions: ['reportOverwrite', 'S_SUCCESS'] },
              { target: 'idle', actions: 'S_SUCCESS' },
            ],
          },
        },
      },
    },
    receiving: {
      initial: 'enabled',
      states: {
        enabled: {
          tags: 'enabled',
          on: {
            ring: { actions: 'raiseInterrupt' },
            disable: { target: 'disabled', actions: 'nest' },
            restore: { actions: 'A_outOfOrderNesting' },
          },
        },
        disabled: {
          on: {
            ...whileNested,
            driverDone: { target: 'leaking', actions: ['reportLeak', 'raiseInterrupt'] },
          },
        },
        // It is disabled by the count, but its interrupt is on.
        leaking: { tags: 'enabled', on: { ...whileNested, ring: { actions: 'raiseInterrupt' } } },
      },
    },
  },
});
