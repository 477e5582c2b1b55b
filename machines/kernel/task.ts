import { callerGuards, type Caller } from '../caller.js';
import { effects } from '../effects.js';
import { factsOf } from '../facts.js';
import { setup } from '../setup.js';

/** `isInactive`: the task's priority is, or is about to be, -1. */
export type TaskEvent =
  | { type: 'start' | 'preempt' | 'wake' | 'timeout'; isInactive: boolean }
  | { type: 'dispatch' | 'yield' | 'block' | 'exit' | 'delete' }
  | { type: 'sleep'; caller: Caller; isZero: boolean; isForever: boolean }
  | { type: 'setPri'; isSame: boolean; isInactive: boolean };

/** A task's life. The running task stays in its ready queue, and is current while interrupted. */
export const taskMachine = setup({
  types: { events: {} as TaskEvent },
  guards: {
    ...callerGuards,
    ...factsOf<TaskEvent>()('isInactive', 'isSame', 'isZero', 'isForever'),
  },
  actions: effects(
    'joinHead',
    'joinTail',
    'leaveQueue',
    'takePriority',
    'giveUpCpu',
    'armTimeout',
    'cancelTimeout',
    'leaveWaitQueue',
    'fallAsleep',
    'A_badTimeout',
    'A_sleepTaskDisabled',
    'A_badTaskState',
    'refuseSetPri',
  ),
}).createMachine({
  id: 'task',
  initial: 'created',
  on: { delete: '.deleted' },
  states: {
    created: {
      on: {
        start: [
          { guard: 'isInactive', target: 'inactive' },
          { target: 'ready', actions: 'joinTail' },
        ],
      },
    },
    inactive: {
      on: {
        setPri: [{ guard: 'isSame' }, { target: 'ready', actions: ['takePriority', 'joinTail'] }],
      },
    },
    ready: {
      on: {
        dispatch: 'running',
        setPri: [
          { guard: 'isSame' },
          { guard: 'isInactive', target: 'inactive', actions: ['leaveQueue', 'takePriority'] },
          { actions: ['leaveQueue', 'takePriority', 'joinTail'] },
        ],
        delete: { target: 'deleted', actions: 'leaveQueue' },
      },
    },
    running: {
      on: {
        preempt: [{ guard: 'isInactive', target: 'inactive' }, { target: 'ready' }],
        yield: { actions: ['leaveQueue', 'joinTail'] },
        setPri: [{ guard: 'isSame' }, { actions: ['leaveQueue', 'takePriority', 'joinHead'] }],
        sleep: [
          { guard: 'isZero' },
          { guard: 'isForever', actions: 'A_badTimeout' },
          { guard: 'holdsLock', actions: 'A_sleepTaskDisabled' },
          { actions: 'fallAsleep' },
        ],
        block: { target: 'blocked', actions: ['leaveQueue', 'giveUpCpu', 'armTimeout'] },
        exit: { target: 'terminated', actions: ['leaveQueue', 'giveUpCpu'] },
        delete: { actions: 'A_badTaskState' },
      },
    },
    blocked: {
      exit: 'cancelTimeout',
      on: {
        wake: [
          { guard: 'isInactive', target: 'inactive' },
          { target: 'ready', actions: 'joinTail' },
        ],
        timeout: [
          { guard: 'isInactive', target: 'inactive', actions: 'leaveWaitQueue' },
          { target: 'ready', actions: ['leaveWaitQueue', 'joinTail'] },
        ],
        setPri: [{ guard: 'isSame' }, { actions: 'takePriority' }],
        delete: { target: 'deleted', actions: 'leaveWaitQueue' },
      },
    },
    terminated: { on: { setPri: { actions: 'refuseSetPri' } } },
    deleted: { type: 'final' },
  },
});
