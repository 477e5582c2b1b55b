import { and } from 'xstate';
import { effects } from '../effects.js';
import { factsOf } from '../facts.js';
import { setup } from '../setup.js';

export type GateMPCallEvent =
  /** The library wants to run a section of its own inside the gate. */
  | { type: 'section' }
  | { type: 'enter' | 'gotLocalLock' }
  /** The answers of the lock between processors. After `refused`, the local lock is dropped. */
  | { type: 'admitted' | 'refused' | 'abandoned' }
  | { type: 'run' }
  /** `isEntered`: some thread of this processor is inside. */
  | { type: 'leave'; isEntered: boolean };

interface GateMPCallSettings {
  hasLocalLock: boolean;
  isSection: boolean;
}

const enter = [
  { guard: 'hasLocalLock', target: 'takingLocalLock' },
  { target: 'takingRemoteLock' },
] as const;

const leave = [
  { guard: 'holdsLocalLock', target: 'done', actions: ['leaveRemoteLock', 'leaveLocalLock'] },
  { target: 'done', actions: 'leaveRemoteLock' },
] as const;

/**
 * One call of `GateMP_enter` or `GateMP_leave`, or a section of the library's that makes both. The
 * local lock is taken first and left last; `gateMPMachine` is the lock between processors.
 */
export const gateMPCallMachine = setup({
  types: {
    events: {} as GateMPCallEvent,
    context: {} as GateMPCallSettings,
    input: {} as Partial<GateMPCallSettings> | undefined,
  },
  guards: {
    ...factsOf<GateMPCallEvent>()('isEntered'),
    hasLocalLock: ({ context }) => context.hasLocalLock,
    holdsLocalLock: and(['hasLocalLock', 'isEntered']),
    isSection: ({ context }) => context.isSection,
  },
  actions: effects(
    'enterAtNextStep',
    'takeLocalLock',
    'takeRemoteLock',
    'giveKey',
    'runAtNextStep',
    'runSection',
    'leaveRemoteLock',
    'leaveLocalLock',
    'finish',
  ),
}).createMachine({
  id: 'gateMPCall',
  context: ({ input }) => ({
    hasLocalLock: input?.hasLocalLock ?? true,
    isSection: input?.isSection ?? false,
  }),
  initial: 'begun',
  states: {
    begun: { on: { section: 'outside', enter, leave } },
    outside: { entry: 'enterAtNextStep', on: { enter } },
    takingLocalLock: { entry: 'takeLocalLock', on: { gotLocalLock: 'takingRemoteLock' } },
    takingRemoteLock: {
      entry: 'takeRemoteLock',
      on: {
        admitted: [
          { guard: 'isSection', target: 'inside' },
          { target: 'done', actions: 'giveKey' },
        ],
        refused: 'outside',
        abandoned: 'done',
      },
    },
    inside: { entry: 'runAtNextStep', on: { run: { actions: 'runSection' }, leave } },
    done: { type: 'final', entry: 'finish' },
  },
});
