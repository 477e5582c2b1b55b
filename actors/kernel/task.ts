import { withEveryField } from '../runtime/scope.js';
import { ModelValue } from '../../base/digest.js';
import { MisuseError, show, UNCHECKED } from '../../base/errors.js';
import { notModelled } from '../../base/not-modelled.js';
import type { Time } from '../../base/time.js';
import { taskMachine } from '../../machines/kernel/task.js';
import type { ThreadInfo } from '../../streams/kernel-events.js';
import type { Origin } from '../runtime/actor.js';
import { checkBody } from '../runtime/body.js';
import { call, query, request, type Body, type Call, type ThreadRef } from '../runtime/call.js';
import { defineObject } from '../runtime/definition.js';
import { checkOptions, flag, isWholeIn } from '../runtime/options.js';
import type { Ref, Self } from '../runtime/ref.js';
import { requireStarted, underLock } from '../runtime/refusals.js';
import { newThreadRecord, threadHandlers, type ThreadRecord } from '../runtime/thread-record.js';
import { ThreadActor } from '../runtime/thread.js';
import type { Block } from '../runtime/waiter.js';
import type { Core, KernelThreadTypes, Timeout } from './core.js';
import { handleOf, KernelHandle } from './handle.js';
import { deadlineOf, THREAD_OPTIONS, type ThreadOptions } from './thread-options.js';
import { ticksOf, timeOfTick } from './ticks.js';

export interface TaskOptions extends ThreadOptions {
  /** From 1 (the default) to 15, where bigger wins; or -1 for a task that is inactive. */
  readonly priority?: number;
  /** It is meant to wait for ever, so being blocked at the end is no finding. */
  readonly daemon?: boolean;
  /** Any value of the model's own, for `getEnv`. */
  readonly env?: unknown;
}

export type TaskMode = 'running' | 'ready' | 'blocked' | 'terminated' | 'inactive';

/** TI's `Task_Stat`, but for the stack. */
export interface TaskStat {
  readonly priority: number;
  readonly mode: TaskMode;
  readonly env: unknown;
}

export interface TaskData {
  /** With any boost that it has inherited. */
  priority: number;
  waitingOn: string | null;
}

type Sleep = { readonly type: 'sleep'; readonly ticks: number };
type SetPri = { readonly type: 'setPri'; readonly priority: number };

interface TaskTypes {
  readonly settings: KernelThreadTypes['settings'] & { readonly env?: unknown };
  readonly record: ThreadRecord & {
    /** The object that hears if it gives up, and the name under which events show that. */
    waitingOn: Ref | undefined;
    waitingFor: string | undefined;
    timeout: Timeout | undefined;
    env: unknown;
  };
  readonly view: TaskData;
  readonly event:
    | KernelThreadTypes['event']
    | Sleep
    | SetPri
    | { readonly type: 'setEnv'; readonly env: unknown }
    | { readonly type: 'timeout'; readonly deadline: number };
}

export type TaskRef = Ref<TaskTypes>;
type TaskSelf = Self<TaskTypes>;

const OPTIONS = ['priority', 'daemon', 'env', ...THREAD_OPTIONS] as const;
const NO_WAIT = { waitingOn: undefined, waitingFor: undefined, timeout: undefined };

const activity = ({ record }: TaskSelf) => ({ isInactive: record.priority < 0 });
const tell = (type: 'joinHead' | 'joinTail' | 'leaveQueue' | 'giveUpCpu') => {
  const event = { type };
  return (self: TaskSelf): void => self.send(self.settings.core.scheduler, event);
};

const task = /* @__PURE__ */ defineObject<TaskTypes, typeof taskMachine>({
  kind: 'task',
  machine: taskMachine,
  initial: (settings) => Object.assign(newThreadRecord(settings), NO_WAIT, { env: settings.env }),
  view: ({ record }) => ({ priority: record.priority, waitingOn: record.waitingFor ?? null }),
  stateOf: ({ record: { waitingOn, env } }) =>
    env === undefined ? waitingOn : [waitingOn, new ModelValue(env)],
  threadOf,

  facts: {
    start: activity,
    preempt: activity,
    wake: activity,
    timeout: activity,
    sleep: (self, { ticks }) => ({
      caller: threadOf(self).caller,
      isZero: ticks === 0,
      isForever: ticks === Infinity,
    }),
    setPri: ({ record }, { priority }) => ({
      isSame: priority === record.priority,
      isInactive: priority < 0,
    }),
  },

  effects: {
    joinHead: tell('joinHead'),
    joinTail: tell('joinTail'),
    leaveQueue: tell('leaveQueue'),
    giveUpCpu: tell('giveUpCpu'),
    armTimeout(self, { timeout: ticks }: Block) {
      if (ticks === Infinity) return;
      const { core } = self.settings;
      const deadline = ticksOf(core) + ticks;
      const order = core.ticker.record.sequence;
      const timeout = (self.record.timeout = { owner: self, deadline, order });
      self.send(core.ticker, { type: 'arm', timeout });
    },
    cancelTimeout(self) {
      const { timeout } = self.record;
      self.record.timeout = undefined;
      if (timeout) self.send(self.settings.core.ticker, { type: 'cancel', timeout });
    },
    leaveWaitQueue(self) {
      if (self.record.waitingOn) self.send(self.record.waitingOn, { type: 'withdraw' });
    },
    fallAsleep(self, { ticks }: Sleep) {
      block(self, { type: 'block', purpose: 'sleep', timeout: ticks, value: undefined }, undefined);
    },
    takePriority(self, { priority }: SetPri) {
      const { record, bus, id: thread } = self;
      record.priority = priority;
      if (record.waitingOn) self.send(record.waitingOn, { type: 'reprioritised' });
      bus.subscribers.priority?.next({ type: 'priority', time: bus.now, thread, priority });
    },
    A_badTimeout({ id }) {
      throw new MisuseError(
        'A_badTimeout',
        `${id} tried to sleep for ever.`,
        'A length that comes to -1 is all ones, which means for ever: if it is computed, test it first. To wait for ever, pend on a semaphore in a daemon task.',
      );
    },
    A_sleepTaskDisabled(self) {
      throw underLock('A_sleepTaskDisabled', threadOf(self), 'sleep');
    },
    A_badTaskState({ id }) {
      const problem = `${id} tried to delete itself.`;
      throw new MisuseError('A_badTaskState', problem, 'Return from its body.');
    },
    refuseSetPri({ id }) {
      const problem = `${id} has terminated, so its priority cannot be set.`;
      throw new MisuseError(UNCHECKED, problem, 'Ask getMode() first.');
    },
  },

  on: {
    ...threadHandlers,
    powerOn(self) {
      const { bus, id: thread } = self;
      const by = self.settings.core.running?.id;
      bus.subscribers.ready?.next({ type: 'ready', time: bus.now, thread, by });
      self.raise({ type: 'start' });
    },
    block: (self, event, from) => block(self, event, from === self ? undefined : from),
    wake(self, event) {
      self.record.result = event.value;
      self.raise(event);
      woken(self, event.by?.id, undefined);
    },
    timeout(self, event) {
      self.record.timeout = undefined;
      self.raise(event);
      woken(self, undefined, timeOfTick(self.settings.core, event.deadline));
    },
    setEnv: ({ record }, { env }) => void (record.env = env),
    inherit(self, { priority }) {
      if (!self.record.isFinished) self.raise({ type: 'setPri', priority });
    },
  },
});

function threadOf(self: TaskRef): ThreadRef {
  return self as ThreadActor<TaskTypes>;
}

/** With no `object`, it sleeps. */
function block(self: TaskSelf, event: Block, object: Ref | undefined): void {
  const { record, bus, id: thread } = self;
  const { purpose, value, on = object?.id } = event;
  const timeout = event.timeout === Infinity ? undefined : event.timeout;
  record.impact = 'changes';
  record.result = value;
  record.waitingOn = object;
  record.waitingFor = on;
  self.raise(event);
  bus.subscribers.block?.next({ type: 'block', time: bus.now, thread, on, purpose, timeout });
}

function woken({ record, bus, id }: TaskSelf, by: string | undefined, due: Time | undefined): void {
  const timedOut = due !== undefined;
  record.waitingOn = record.waitingFor = undefined;
  bus.subscribers.wake?.next({ type: 'wake', time: bus.now, thread: id, by, timedOut, due });
}

export class Task extends KernelHandle<TaskData> {
  /** @internal */
  declare readonly refType: TaskRef;

  /** Its priority, with any boost that it has inherited. */
  getPri(): Call<number> {
    return query(this.ref, 'getPri', () => this.ref.record.priority);
  }

  /** Gives the old priority. -1 makes the task inactive. */
  setPri(priority: number): Call<number> {
    const ref = this.ref;
    return call(ref, 'setPri', [priority], 'changes', (thread) => {
      checkPriority(ref.settings.core, priority, ref.id);
      requireStarted(thread, "set a task's priority");
      thread.reply(ref.record.priority);
      thread.send(ref, { type: 'setPri', priority });
    });
  }

  getMode(): Call<TaskMode> {
    return query(this.ref, 'getMode', () => modeOf(this.ref));
  }

  stat(): Call<TaskStat> {
    return query(this.ref, 'stat', () => {
      const { priority, env } = this.ref.record;
      return { priority, mode: modeOf(this.ref), env };
    });
  }

  getEnv(): Call<unknown> {
    return query(this.ref, 'getEnv', () => this.ref.record.env);
  }

  setEnv(env: unknown): Call {
    return request(this.ref, 'setEnv', [env], { type: 'setEnv', env });
  }

  getFunc(): Call<Body> {
    return query(this.ref, 'getFunc', () => this.ref.settings.body);
  }

  /** @deprecated Not modelled. */
  getHookContext(..._args: unknown[]): never {
    throw notModelled('Task_getHookContext', 'hooks');
  }

  /** @deprecated Not modelled. */
  setHookContext(..._args: unknown[]): never {
    throw notModelled('Task_setHookContext', 'hooks');
  }

  /** @deprecated Not modelled. */
  getAffinity(..._args: unknown[]): never {
    throw notModelled('Task_getAffinity', 'smp');
  }

  /** @deprecated Not modelled. */
  setAffinity(..._args: unknown[]): never {
    throw notModelled('Task_setAffinity', 'smp');
  }

  /** @deprecated Not modelled. */
  getPrivileged(..._args: unknown[]): never {
    throw notModelled('Task_getPrivileged', 'protection');
  }
}

function modeOf({ state, record }: TaskRef): TaskMode {
  return state !== 'running' && record.priority < 0 ? 'inactive' : (state as TaskMode);
}

export function declareTask(core: Core, name: string, options: TaskOptions, body: Body): Task {
  const owner = `task ${show(name)}`;
  if (Object.hasOwn(Object(options), 'affinity'))
    throw notModelled(`The affinity of ${owner}`, 'smp');
  const origin = core.originOf(name, 'task', checkOptions(options, OPTIONS, owner));
  const info: ThreadInfo = {
    kind: 'task',
    priority: checkPriority(core, options.priority ?? 1, owner),
    deadline: deadlineOf(core, options),
    daemon: flag(options.daemon ?? false, 'daemon'),
  };
  return handleOf(addTask(core, origin, info, checkBody(body, owner), options.env), Task);
}

export function addTask(
  core: Core,
  origin: Origin,
  thread: ThreadInfo,
  body: Body,
  env?: unknown,
): TaskRef {
  const context = thread.kind === 'idle' ? 'idle' : 'task';
  const settings = { core, context, priority: thread.priority, body, env } as const;
  return core.runtime.add(new ThreadActor(task, withEveryField({ ...origin, thread }), settings));
}

function checkPriority({ settings }: Core, priority: unknown, owner: string): number {
  const highest = settings.taskPriorities - 1;
  if (priority === -1 || isWholeIn(priority, 1, highest)) return priority;
  throw new MisuseError(
    'A_badPriority',
    `${owner} cannot have the priority ${show(priority)}.`,
    `Use 1 to ${highest}, or -1 for inactive; 0 is the idle task's. The processor's taskPriorities option gives more levels.`,
  );
}
