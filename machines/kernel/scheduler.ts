import { and, not, stateIn } from 'xstate';
import { effects } from '../effects.js';
import { factsOf } from '../facts.js';
import { setup } from '../setup.js';

export type Lock = 'hwi' | 'swi' | 'task';

export type SchedulerEvent =
  | { type: 'boot' | 'start' | 'halt' }
  | { type: 'disable'; lock: Lock }
  /** `wasHeld` is the key: the lock's state before the matching disable. */
  | { type: 'restore'; lock: Lock; wasHeld: boolean }
  /** `isNested`: DSP/BIOS 5 counts `TSK_disable` calls, and more than one is outstanding. */
  | { type: 'enable'; lock: Lock; isNested: boolean }
  | { type: 'semaphorePosted' }
  | { type: 'swiPosted'; swiWaits: boolean }
  | { type: 'yield' | 'currentTaskMoved' }
  /** Each fact is about the most urgent thread of its kind, and whether it outranks its running kin. */
  | { type: 'schedule'; hwiWaits: boolean; swiWaits: boolean; taskWaits: boolean; isIdle: boolean }
  | { type: 'return'; to: 'hwi' | 'swi' | 'task' | 'idle' };

type Facts = { readonly event: SchedulerEvent };

const disables = (lock: Lock) => {
  return ({ event }: Facts): boolean =>
    'lock' in event && event.lock === lock && (event.type !== 'restore' || event.wasHeld);
};
const releases = (lock: Lock) => {
  return ({ event }: Facts): boolean =>
    (event.type === 'restore' && event.lock === lock && !event.wasHeld) ||
    (event.type === 'enable' && event.lock === lock && !event.isNested);
};
const returnsTo = (level: string) => {
  return ({ event }: Facts): boolean => event.type === 'return' && event.to === level;
};

const facts = factsOf<SchedulerEvent>()('hwiWaits', 'swiWaits', 'taskWaits', 'isIdle');
const hwisOn = stateIn({ on: { hwiLock: 'open' } });
const swisOn = stateIn({ on: { swiLock: 'open' } });
const tasksOn = stateIn({ on: { taskLock: 'open' } });
const inTask = stateIn({ on: { running: 'task' } });
const inHwi = stateIn({ on: { running: 'hwi' } });
const inSwi = stateIn({ on: { running: 'swi' } });

const takeHwi = { guard: 'hwiMayRun', target: 'hwi', actions: 'runHwi' } as const;
const takeSwi = { guard: 'swiMayRun', target: 'swi', actions: 'runSwi' } as const;
const takeTask = { guard: 'taskMayRun', target: 'task', actions: 'switchTask' } as const;
const resume = [
  { guard: 'toSwi', target: 'swi' },
  { guard: 'toTask', target: 'task' },
  { guard: 'toIdle', target: 'idle' },
] as const;

/**
 * One processor: which kind of thread has the CPU, and the three locks that hold the others back.
 * It boots into `main` with all three held.
 */
export const schedulerMachine = setup({
  types: { events: {} as SchedulerEvent },
  guards: {
    hwiMayRun: and([facts.hwiWaits, hwisOn]),
    swiMayRun: and([facts.swiWaits, hwisOn, swisOn]),
    taskMayRun: and([facts.taskWaits, hwisOn, swisOn, tasksOn]),
    nothingIsReady: and([facts.isIdle, hwisOn, swisOn, tasksOn]),
    tasksAreRescheduled: and([hwisOn, swisOn, tasksOn, not(inHwi), not(inSwi)]),
    taskPostsUnlocked: and([inTask, tasksOn]),
    swiRunsAtOnce: and([facts.swiWaits, swisOn, not(inHwi)]),
    disablesHwis: disables('hwi'),
    disablesSwis: disables('swi'),
    disablesTasks: disables('task'),
    releasesHwis: releases('hwi'),
    releasesSwis: releases('swi'),
    releasesTasks: releases('task'),
    toSwi: returnsTo('swi'),
    toTask: returnsTo('task'),
    toIdle: returnsTo('idle'),
  },
  actions: effects(
    'runMain',
    'runHwi',
    'runSwi',
    'switchTask',
    'rest',
    'rotateTask',
    'holdHwis',
    'holdSwis',
    'holdTasks',
    'releaseHwis',
    'releaseSwis',
    'releaseTasks',
    'reportLeak',
    'dropThreads',
  ),
}).createMachine({
  id: 'scheduler',
  initial: 'off',
  states: {
    off: { on: { boot: { target: 'on', actions: 'runMain' }, halt: 'halted' } },
    on: {
      type: 'parallel',
      tags: 'on',
      on: { halt: { target: 'halted', actions: 'dropThreads' } },
      states: {
        running: {
          initial: 'main',
          states: {
            main: { on: { start: 'idle' } },
            idle: { on: { schedule: [takeHwi, takeSwi, takeTask] } },
            task: {
              on: {
                schedule: [
                  takeHwi,
                  takeSwi,
                  takeTask,
                  { guard: 'nothingIsReady', target: 'idle', actions: 'rest' },
                ],
              },
            },
            swi: { on: { schedule: [takeHwi, takeSwi], return: [...resume] } },
            hwi: { on: { schedule: takeHwi, return: [...resume] } },
          },
        },
        hwiLock: {
          initial: 'held',
          states: {
            open: {
              entry: 'releaseHwis',
              on: {
                disable: { guard: 'disablesHwis', target: 'held' },
                restore: { guard: 'disablesHwis', target: 'held' },
              },
            },
            held: {
              tags: ['locked', 'hwi'],
              entry: 'holdHwis',
              on: {
                start: 'open',
                restore: { guard: 'releasesHwis', target: 'open' },
                enable: { guard: 'releasesHwis', target: 'open' },
                // TI's kernel turns interrupts on when it lets go of its own task or Swi lock.
                semaphorePosted: {
                  guard: 'taskPostsUnlocked',
                  target: 'open',
                  actions: 'reportLeak',
                },
                swiPosted: { guard: 'swiRunsAtOnce', target: 'open', actions: 'reportLeak' },
              },
            },
          },
        },
        swiLock: {
          initial: 'held',
          states: {
            open: {
              entry: 'releaseSwis',
              on: {
                disable: { guard: 'disablesSwis', target: 'held' },
                restore: { guard: 'disablesSwis', target: 'held' },
              },
            },
            held: {
              tags: ['locked', 'swi'],
              entry: 'holdSwis',
              on: {
                start: 'open',
                restore: { guard: 'releasesSwis', target: 'open' },
                enable: { guard: 'releasesSwis', target: 'open' },
              },
            },
          },
        },
        taskLock: {
          initial: 'held',
          states: {
            open: {
              entry: 'releaseTasks',
              on: {
                disable: { guard: 'disablesTasks', target: 'held' },
                restore: { guard: 'disablesTasks', target: 'held' },
              },
            },
            held: {
              tags: ['locked', 'task'],
              entry: 'holdTasks',
              on: {
                start: 'open',
                restore: { guard: 'releasesTasks', target: 'open' },
                enable: { guard: 'releasesTasks', target: 'open' },
              },
            },
          },
        },
        // A yield moves the current task only once before the scheduler next picks a task.
        turn: {
          initial: 'kept',
          states: {
            kept: { on: { yield: { target: 'yielded', actions: 'rotateTask' } } },
            yielded: {
              tags: 'yielded',
              on: {
                schedule: { guard: 'tasksAreRescheduled', target: 'kept' },
                currentTaskMoved: 'kept',
              },
            },
          },
        },
      },
    },
    halted: {},
  },
});
