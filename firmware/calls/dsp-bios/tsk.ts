import { currentThread } from '../../../actors/runtime/call.js';
import type { Bindings } from '../binding.js';
import { getTicks } from '../cpu-time.js';
import { create, destroy, loadWord } from '../instances.js';
import { CLOCK_CALLS } from '../sysbios/clock.js';
import { declareTask, TASK, TASK_CALLS } from '../sysbios/task.js';

const MOST_ARGUMENTS = 8;
/** SYS/BIOS's number for an inactive task, and DSP/BIOS's for a ready one. */
const [INACTIVE, READY] = [4, 1];

export const TSK_CALLS: Bindings = {
  *procsync_TSK_create(program, label, pointer, priority, env, stackSize, list) {
    const args: number[] = [];
    while (args.length < MOST_ARGUMENTS)
      args.push((yield* loadWord(program, list + 4 * args.length)) | 0);
    return yield* create(program, TASK, { at: 0, label, pointer }, (name) =>
      declareTask(program, name, { pointer, args }, { priority, env, stackSize }),
    );
  },
  procsync_TSK_stackSize: TASK_CALLS.procsync_Task_stackSize,
  procsync_TSK_name: ({ objects }, handle) => objects.find(TASK, handle)?.label ?? 0,
  *procsync_TSK_mode(program, handle) {
    const asked = TASK_CALLS.Task_getMode(program, handle);
    const mode = typeof asked === 'object' ? yield* asked : asked;
    return mode === INACTIVE ? READY : mode;
  },
  TSK_delete: (program, handle) => destroy(program, TASK, handle),
  TSK_sleep: TASK_CALLS.Task_sleep,
  TSK_yield: TASK_CALLS.Task_yield,
  TSK_exit: TASK_CALLS.Task_exit,
  TSK_self: TASK_CALLS.Task_self,
  TSK_isTSK: () => ['task', 'idle'].includes(currentThread('TSK_isTSK').context),
  TSK_disable: TASK_CALLS.Task_disable,
  TSK_enable: TASK_CALLS.Task_enable,
  TSK_getpri: TASK_CALLS.Task_getPri,
  TSK_setpri: TASK_CALLS.Task_setPri,
  TSK_getenv: TASK_CALLS.Task_getEnv,
  TSK_setenv: TASK_CALLS.Task_setEnv,
  TSK_time: getTicks,
  TSK_tick: CLOCK_CALLS.Clock_tick,
  TSK_itick: CLOCK_CALLS.Clock_tick,
  IDL_run: TASK_CALLS.Idle_run,
};
