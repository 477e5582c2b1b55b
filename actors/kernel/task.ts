import type { EffectOf } from '../../machines/effects.js';
import { taskMachine, type TaskEvent } from '../../machines/kernel/task.js';
import { signalsOf } from '../../machines/signals.js';
import { MisuseError, show, UNCHECKED } from '../../streams/errors.js';
import type { ThreadInfo } from '../../streams/kernel-events.js';
import type { Site } from '../../streams/site.js';
import type { Time } from '../../streams/time.js';
import { Actor } from '../runtime/actor.js';
import { checkBody } from '../runtime/body.js';
import { call, query, type Body, type Call } from '../runtime/call.js';
import type { Origin } from '../runtime/entity.js';
import { KernelHandle } from '../runtime/handle.js';
import { checkOptions, flag, isWholeIn } from '../runtime/options.js';
import { underLock } from '../runtime/refusals.js';
import { Thread, type ThreadOwner } from '../runtime/thread.js';
import type { Waitable } from '../runtime/waiter.js';
import type { Core } from './core.js';
import { deadlineOf, THREAD_OPTIONS, type ThreadOptions } from './thread-options.js';
import type { Timeout } from './ticker.js';

export interface TaskOptions extends ThreadOptions {
  /** From 1 (the default) to 15, where bigger wins; or -1 for a task that is inactive. */
  readonly priority?: number;
  /** It is meant to wait for ever, so being blocked at the end is no finding. */
  readonly daemon?: boolean;
}

export type TaskMode = 'running' | 'ready' | 'blocked' | 'terminated' | 'inactive';

export interface TaskData {
  /** With any boost that it has inherited. */
  priority: number;
  waitingOn: string | null;
}

const OPTIONS = ['priority', 'daemon', ...THREAD_OPTIONS] as const;

const signal = /* @__PURE__ */ signalsOf<TaskEvent>();
const DISPATCH = /* @__PURE__ */ signal('dispatch');
const PREEMPT = /* @__PURE__ */ signal('preempt', 'isInactive');
const SLEEP = /* @__PURE__ */ signal('sleep', 'caller', 'isZero', 'isForever');
const BLOCK = /* @__PURE__ */ signal('block');
const WAKE = /* @__PURE__ */ signal('wake', 'isInactive');
const TIMEOUT = /* @__PURE__ */ signal('timeout', 'isInactive');

/** The envelope is the new priority of a `setPri`, or the timeout of a wait. */
export class TaskActor
  extends Actor<typeof taskMachine, TaskData, number>
  implements ThreadOwner, Timeout
{
  thread: Thread;
  readonly handle: Task = new Task(this);
  deadline = 0;
  order = 0;
  slot = -1;
  declare readonly core: Core;
  private waitingOn: Waitable | undefined = undefined;

  constructor(
    origin: Origin,
    private readonly info: ThreadInfo,
    private readonly body: Body,
  ) {
    super(info.kind, origin, taskMachine);
    this.thread = this.newThread();
  }

  override get threadInfo(): ThreadInfo {
    return this.info;
  }

  get isBlocked(): boolean {
    return this.state === 'blocked';
  }

  get mode(): TaskMode {
    return this.state !== 'running' && this.isInactive ? 'inactive' : (this.state as TaskMode);
  }

  private get isInactive(): boolean {
    return this.thread.priority < 0;
  }

  view(): TaskData {
    return { priority: this.thread.priority, waitingOn: this.waitingOn?.id ?? null };
  }

  override locate(): Site | undefined {
    return this.thread.locate();
  }

  override powerOn(): void {
    const { bus } = this;
    bus.hears.ready?.next({
      type: 'ready',
      time: bus.now,
      thread: this.id,
      by: this.core.running?.id,
    });
    this.send({ type: 'start', isInactive: this.isInactive }, 0);
  }

  override clear(): void {
    super.clear();
    this.thread = this.newThread();
    this.waitingOn = undefined;
  }

  dispatch(): void {
    this.sendSignal(DISPATCH(), 0);
  }

  preempt(): void {
    this.sendSignal(PREEMPT(this.isInactive), 0);
  }

  yield(): void {
    this.send({ type: 'yield' }, 0);
  }

  sleep(ticks: number): void {
    const { caller } = this.thread;
    this.sendSignal(SLEEP(caller, ticks === 0, ticks === Infinity), ticks);
  }

  /** With no `on`, it sleeps. */
  block(on: Waitable | undefined, ticks: number): void {
    const { bus } = this;
    this.waitingOn = on;
    this.sendSignal(BLOCK(), ticks);
    bus.hears.block?.next({
      type: 'block',
      time: bus.now,
      thread: this.id,
      on: on?.id,
      purpose: on?.purpose ?? 'sleep',
      timeout: ticks === Infinity ? undefined : ticks,
    });
  }

  wake(by: string | undefined): void {
    this.sendSignal(WAKE(this.isInactive), 0);
    this.woken(by, undefined);
  }

  expire(): void {
    this.sendSignal(TIMEOUT(this.isInactive), 0);
    this.woken(undefined, this.core.ticker.timeOf(this.deadline));
  }

  setPri(priority: number): void {
    const isSame = priority === this.thread.priority;
    this.send({ type: 'setPri', isSame, isInactive: priority < 0 }, priority);
  }

  finish(): void {
    this.send({ type: 'exit' }, 0);
  }

  delete(): void {
    this.send({ type: 'delete' }, 0);
  }

  protected perform(effect: EffectOf<typeof taskMachine>, value: number): void {
    const { core, thread } = this;
    const { scheduler, ticker } = core;
    switch (effect) {
      case 'joinTail':
        scheduler.tasks.add(thread, 'tail');
        return core.unsettle();
      case 'leaveQueue':
        scheduler.tasks.remove(thread);
        return core.unsettle();
      case 'giveUpCpu':
        scheduler.current = undefined;
        return;
      case 'armTimeout':
        if (value === Infinity) return;
        this.order = core.nextInSequence();
        return ticker.arm(this, ticker.ticks + value);
      case 'cancelTimeout':
        return ticker.cancel(this);
      case 'leaveWaitQueue':
        return this.waitingOn?.withdraw(thread);
      case 'fallAsleep':
        thread.impact = 'changes';
        return this.block(undefined, value);
      case 'joinHead':
        scheduler.tasks.add(thread, 'head');
        return scheduler.currentTaskMoved();
      case 'takePriority':
        thread.priority = value;
        thread.list?.reprioritised();
        return this.bus.hears.priority?.next({
          type: 'priority',
          time: this.bus.now,
          thread: this.id,
          priority: value,
        });
      case 'A_badTimeout':
        throw new MisuseError(
          effect,
          `${this.id} tried to sleep for ever.`,
          'A length that comes to -1 is all ones, which means for ever: if it is computed, test it first. To wait for ever, pend on a semaphore in a daemon task.',
        );
      case 'A_sleepTaskDisabled':
        throw underLock(effect, thread, 'sleep');
      case 'A_badTaskState':
        throw new MisuseError(
          effect,
          `${this.id} tried to delete itself.`,
          'Return from its body.',
        );
      case 'refuseSetPri':
        throw new MisuseError(
          UNCHECKED,
          `${this.id} has terminated, so its priority cannot be set.`,
          'Ask getMode() first.',
        );
    }
  }

  private woken(by: string | undefined, due: Time | undefined): void {
    const { bus } = this;
    this.waitingOn = undefined;
    bus.hears.wake?.next({
      type: 'wake',
      time: bus.now,
      thread: this.id,
      by,
      timedOut: due !== undefined,
      due,
    });
  }

  private newThread(): Thread {
    const { kind, priority } = this.info;
    const thread = new Thread(
      this.core,
      this,
      kind === 'idle' ? 'idle' : 'task',
      priority,
      this.body,
    );
    thread.task = this;
    return thread;
  }
}

export class Task extends KernelHandle<TaskData> {
  readonly #actor: TaskActor;

  /** @internal */
  constructor(actor: TaskActor) {
    super(actor);
    this.#actor = actor;
  }

  /** Its priority, with any boost that it has inherited. */
  getPri(): Call<number> {
    return query(this.#actor, 'getPri', () => this.#actor.thread.priority);
  }

  /** Gives the old priority. -1 makes the task inactive. */
  setPri(priority: number): Call<number> {
    const task = this.#actor;
    return call(task, 'setPri', [priority], 'changes', (thread) => {
      checkPriority(task.core, priority, task.id);
      thread.core.requireStarted(thread, "set a task's priority");
      thread.reply(task.thread.priority);
      task.setPri(priority);
    });
  }

  getMode(): Call<TaskMode> {
    return query(this.#actor, 'getMode', () => this.#actor.mode);
  }
}

export function declareTask(core: Core, name: string, options: TaskOptions, body: Body): Task {
  const owner = `task ${show(name)}`;
  const origin = core.originOf(name, 'task', checkOptions(options, OPTIONS, owner));
  const info: ThreadInfo = {
    kind: 'task',
    priority: checkPriority(core, options.priority ?? 1, owner),
    deadline: deadlineOf(core, options),
    daemon: flag(options.daemon ?? false, 'daemon'),
  };
  return core.runtime.add(new TaskActor(origin, info, checkBody(body, owner))).handle;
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
