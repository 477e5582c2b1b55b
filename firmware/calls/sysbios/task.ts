import { sleep } from '../../../actors/kernel/calls.js';
import { handleOf } from '../../../actors/kernel/handle.js';
import { addTask, Task, type TaskMode } from '../../../actors/kernel/task.js';
import { Processor } from '../../../actors/processor.js';
import { currentThread, type Body, type Call } from '../../../actors/runtime/call.js';
import type { HandleType, Program, Stack } from '../../program.js';
import { givenHeapSize } from '../../script-options.js';
import type { Binding, Bindings, Result } from '../binding.js';
import { settingsOf } from '../cpu-time.js';
import {
  bodyOf,
  create,
  entryOf,
  lifeOf,
  methodsOf,
  type Entry,
  type KeptThread,
  type Module,
} from '../instances.js';
import { giveBack, setAside, type SetAside } from '../xdc/heap.js';
import { isEnabled } from './locks.js';

interface KeptTask extends KeptThread<Task> {
  readonly stack: Stack;
  /** As it was asked for, or 0 for the default. */
  readonly stackSize: number;
  /** What its stack would take from a heap on the device. */
  readonly block?: SetAside | undefined;
}

export interface TaskSettings {
  readonly priority: number;
  readonly env: number;
  readonly stackSize: number;
}

export const TASK: Module<KeptTask> = {
  module: 'Task',
  *release(program, { stack, block }) {
    program.freeStack(stack);
    if (block) yield* giveBack(program, block);
  },
};

/** The idle functions are threads of their own, so this stands for the task that TI runs them in. */
const IDLE_TASK: HandleType<true> = { module: 'idle task' };
/** In the order of TI's numbers. */
const MODES: readonly TaskMode[] = ['running', 'ready', 'blocked', 'terminated', 'inactive'];
const method = methodsOf(TASK);

export const TASK_CALLS = {
  ...lifeOf('Task', TASK),
  *procsync_Task_create(
    program,
    at,
    label,
    pointer,
    priority,
    env,
    stackSize,
    hasStack,
    heap,
    ...args
  ) {
    const size = hasStack ? 0 : heapBytesFor(program, stackSize >>> 0, heap);
    const block = size === 0 ? undefined : yield* setAside(program, heap, size);
    if (size > 0 && !block) return 0;
    const settings = { priority, env, stackSize: stackSize >>> 0 };
    return yield* create(program, TASK, { at, label, pointer }, (name) => ({
      ...declareTask(program, name, { pointer, args }, settings),
      block,
    }));
  },
  procsync_Task_entry: entryOf(TASK),
  procsync_Task_numPriorities: (program) => settingsOf(program).taskPriorities,
  procsync_Task_stackSize: (program, handle) =>
    program.objects.find(TASK, handle)?.stackSize ||
    (program.plan.script?.settings.stackSize.value ?? 0),
  Task_sleep: (_, ticks) => sleep(ticks >>> 0),
  Task_yield: ({ cpu }) => cpu.yield(),
  Task_exit: ({ cpu }) => cpu.exit(),
  *Task_self(program) {
    const task = yield* program.cpu.currentTask();
    if (task) return program.objects.handleOf(TASK, ({ object }) => object === task);
    return currentThread('Task_self').context === 'main' ? 0 : idleTask(program);
  },
  Task_getIdleTask: idleTask,
  Task_disable: ({ cpu }) => cpu.disable('task'),
  Task_enable: ({ cpu }) => cpu.enable('task'),
  Task_restore: ({ cpu }, key) => cpu.restore('task', key),
  Task_enabled: (program) => isEnabled(program, 'task'),
  Task_getPri: orOfIdle(0, (task) => task.getPri()),
  Task_setPri: method((task, priority) => task.setPri(priority)),
  Task_getMode: orOfIdle(MODES.indexOf('ready'), function* (task) {
    return MODES.indexOf(yield* task.getMode());
  }),
  Task_getEnv: orOfIdle(0, function* (task) {
    return ((yield* task.getEnv()) ?? 0) as number;
  }),
  Task_setEnv: method((task, env) => task.setEnv(env)),
  Idle_run: ({ cpu }) => cpu.runIdle(),
} satisfies Bindings;

export function declareTask(
  program: Program,
  name: string,
  entry: Entry,
  { priority, env, stackSize }: TaskSettings,
): KeptTask {
  const stack = program.newStack(stackSize || undefined);
  const body = bodyOf(program, entry, stack);
  const object =
    priority === 0
      ? besideIdle(program, name, body, env || undefined)
      : program.cpu.task(name, { priority, env: env || undefined }, body);
  return { object, entry, stack, stackSize };
}

/** A model may not have a task of the idle task's priority, but TI's kernels let a program make one. */
function besideIdle({ cpu }: Program, name: string, body: Body, env: unknown): Task {
  const core = Processor.coreOf(cpu, 'a task');
  const info = { kind: 'task', priority: 0, daemon: false } as const;
  return handleOf(addTask(core, core.originOf(name, 'task'), info, body, env), Task);
}

/** Only where both its size and the heap's are known, so that running out is the program's doing. */
function heapBytesFor({ plan: { script } }: Program, stackSize: number, heap: number): number {
  if (script?.linkage.deletesTerminatedTasks) return 0;
  const isKnown = heap !== 0 || givenHeapSize(script) !== undefined;
  return isKnown ? stackSize || (script?.settings.stackSize.value ?? 0) : 0;
}

function idleTask({ objects }: Program): number {
  return objects.handleOf(IDLE_TASK, () => true) || objects.add(IDLE_TASK, true);
}

function orOfIdle(answer: number, ask: (task: Task) => Call<Result>): Binding {
  const ofOthers = method(ask);
  return (program, handle) =>
    program.objects.find(IDLE_TASK, handle) ? answer : ofOthers(program, handle);
}
