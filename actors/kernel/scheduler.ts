import type { EffectOf } from '../../machines/effects.js';
import {
  schedulerMachine,
  type Lock,
  type SchedulerEvent,
} from '../../machines/kernel/scheduler.js';
import { signalsOf } from '../../machines/signals.js';
import { Actor } from '../runtime/actor.js';
import type { Origin } from '../runtime/entity.js';
import type { Thread } from '../runtime/thread.js';
import type { Waiter } from '../runtime/waiter.js';
import type { Core } from './core.js';
import type { HwiActor } from './hwi.js';
import { ReadyQueues } from './ready-queues.js';
import type { SwiActor } from './swi.js';

export interface ProcessorData {
  /** The thread that has the CPU. */
  running: string | null;
  /** Ready tasks, the running one included, in the order in which they would run. */
  ready: string[];
  postedSwis: string[];
  pendingHwis: string[];
}

export const LOCKS = ['hwi', 'swi', 'task'] as const satisfies Lock[];

const signal = /* @__PURE__ */ signalsOf<SchedulerEvent>();
const SCHEDULE = /* @__PURE__ */ signal('schedule', 'hwiWaits', 'swiWaits', 'taskWaits', 'isIdle');
const RETURN = /* @__PURE__ */ signal('return', 'to');
const DISABLE = /* @__PURE__ */ signal('disable', 'lock');
const RESTORE = /* @__PURE__ */ signal('restore', 'lock', 'wasHeld');
const SEMAPHORE_POSTED = /* @__PURE__ */ signal('semaphorePosted');
const SWI_POSTED = /* @__PURE__ */ signal('swiPosted', 'swiWaits');

/** Keeps one processor's queues, and gives the CPU to whichever thread its statechart picks. */
export class Scheduler extends Actor<typeof schedulerMachine, ProcessorData> {
  /** The task that was last given the CPU. It stays current while it is interrupted. */
  current: Thread | undefined = undefined;
  /** On a general-purpose host: the task that the chooser wants to run. */
  favourite: Thread | undefined = undefined;
  tasks = new ReadyQueues<Waiter>();
  swis = new ReadyQueues<SwiActor>();
  pendingHwis: HwiActor[] = [];
  /** Main, or the Swis, Clock functions and Hwis in progress, with the running one last. */
  stack: Thread[] = [];
  /** DSP/BIOS 5: how many `TSK_disable` calls are outstanding, and the posts that wait for them. */
  private taskDisables = 0;
  private deferred: (() => void)[] = [];
  /** Who took each lock that is held, and through which gate if any. */
  private holders: { [L in Lock]?: { thread: Thread | undefined; gate: string | undefined } } = {};
  private gate: string | undefined = undefined;

  constructor(
    origin: Origin,
    private readonly cpu: Core,
  ) {
    super('processor', origin, schedulerMachine);
  }

  get running(): Thread | undefined {
    const { stack } = this;
    return stack.length > 0 ? stack[stack.length - 1] : this.current;
  }

  get isLocked(): boolean {
    return this.hasTag('locked');
  }

  /** The innermost Swi in progress. */
  get swi(): Thread | undefined {
    return this.stack.findLast(({ owner }) => owner.kind === 'swi');
  }

  view(limit: number): ProcessorData {
    return {
      running: this.running?.id ?? null,
      ready: this.tasks.toArray(limit).map(({ id }) => id),
      postedSwis: this.swis.toArray(limit).map(({ id }) => id),
      pendingHwis: this.pendingHwis.slice(0, limit).map(({ id }) => id),
    };
  }

  boot(): void {
    this.send({ type: 'boot' });
  }

  /** Main has returned. */
  start(): void {
    this.stack.length = this.taskDisables = 0;
    this.send({ type: 'start' });
  }

  halt(): void {
    this.send({ type: 'halt' });
  }

  schedule(): void {
    const task = this.nextTask();
    const swi = this.swis.first;
    const hwiWaits = this.pendingHwis.length > 0 && this.nextHwi() !== undefined;
    const swiWaits = swi !== undefined && this.outranksRunningSwi(swi);
    const taskWaits = task !== undefined && task !== this.current;
    this.sendSignal(SCHEDULE(hwiWaits, swiWaits, taskWaits, task === undefined));
  }

  /** The running Swi or Hwi has returned. */
  returnFromInterrupt(): void {
    this.stack.pop();
    const to = this.stack.at(-1)?.context ?? (this.current ? 'task' : 'idle');
    this.sendSignal(RETURN(to as 'hwi' | 'swi' | 'task' | 'idle'));
  }

  /** Takes a lock, and gives its key: 1 if it was held already. */
  disable(lock: Lock, gate?: string): number {
    const key = this.hasTag(lock) ? 1 : 0;
    if (this.countsDisables(lock)) this.taskDisables++;
    this.gate = gate;
    this.sendSignal(DISABLE(lock));
    return key;
  }

  restore(lock: Lock, key: number, gate?: string): void {
    this.gate = gate;
    if (this.countsDisables(lock)) this.enable(lock);
    else this.sendSignal(RESTORE(lock, key !== 0));
  }

  enable(lock: Lock): void {
    const isNested = this.countsDisables(lock) && this.taskDisables > 1;
    if (this.countsDisables(lock) && this.taskDisables > 0) this.taskDisables--;
    this.send({ type: 'enable', lock, isNested });
  }

  /** Releases the locks that an ending thread still holds, since nothing else ever would. */
  releaseLocksOf(thread: Thread): void {
    for (const lock of LOCKS) {
      const holder = this.holders[lock];
      if (holder?.thread !== thread) continue;
      if (holder.gate === undefined) {
        this.bus.report({
          kind: 'gate-held-at-exit',
          threads: [thread.id],
          objects: [this.id],
          message: `${thread.id} ended while it held the ${lock} lock of ${this.id}.`,
          cure: `Match each disable('${lock}') with a restore on every path out.`,
        });
      }
      this.send({ type: 'enable', lock, isNested: false });
    }
  }

  /** DSP/BIOS 5: runs `job` when tasks are next enabled. */
  defer(job: () => void): void {
    this.deferred.push(job);
  }

  semaphorePosted(): void {
    this.sendSignal(SEMAPHORE_POSTED());
  }

  swiPosted(swi: SwiActor): void {
    this.sendSignal(SWI_POSTED(this.outranksRunningSwi(swi)));
  }

  yield(): void {
    this.send({ type: 'yield' });
  }

  currentTaskMoved(): void {
    this.send({ type: 'currentTaskMoved' });
  }

  protected perform(effect: EffectOf<typeof schedulerMachine>): void {
    switch (effect) {
      case 'switchTask':
        this.current?.task!.preempt();
        this.current = this.nextTask()!;
        return this.current.task!.dispatch();
      case 'rest':
        this.current?.task!.preempt();
        this.current = undefined;
        return;
      case 'runHwi':
        return this.nextHwi()!.dispatch();
      case 'runSwi':
        return this.swis.first!.dispatch();
      case 'runMain':
        return this.cpu.runMain();
      case 'rotateTask':
        return this.current?.task!.yield();
      case 'holdHwis':
        this.cpu.ticker.mask();
        return this.lockMoved('hwi', true);
      case 'releaseHwis':
        this.cpu.ticker.unmask();
        return this.lockMoved('hwi', false);
      case 'holdSwis':
        return this.lockMoved('swi', true);
      case 'releaseSwis':
        return this.lockMoved('swi', false);
      case 'holdTasks':
        return this.lockMoved('task', true);
      case 'releaseTasks':
        this.lockMoved('task', false);
        this.taskDisables = 0;
        return this.deferred.splice(0).forEach((job) => job());
      case 'reportLeak':
        return this.reportLeak();
      case 'dropThreads':
        return this.dropThreads();
    }
  }

  private nextTask(): Thread | undefined {
    const { favourite } = this;
    const isReady = favourite !== undefined && this.tasks.has(favourite);
    return isReady ? favourite : (this.tasks.first as Thread | undefined);
  }

  private countsDisables(lock: Lock): boolean {
    return lock === 'task' && this.cpu.settings.kernel === 'DSP/BIOS';
  }

  private outranksRunningSwi({ priority }: SwiActor): boolean {
    return this.stack.length === 0 || priority > (this.swi?.priority ?? -1);
  }

  /** The most urgent pending Hwi that no Hwi in progress masks, and the first declared of equals. */
  private nextHwi(): HwiActor | undefined {
    let best: HwiActor | undefined;
    for (const hwi of this.pendingHwis) {
      if (best && !hwi.comesBefore(best)) continue;
      const isMasked = this.stack.some(
        ({ context, owner }) => context === 'hwi' && (owner as HwiActor).masks(hwi),
      );
      if (!isMasked) best = hwi;
    }
    return best;
  }

  private lockMoved(lock: Lock, held: boolean): void {
    const { bus, running: thread } = this;
    this.holders[lock] = held ? { thread, gate: this.gate } : undefined;
    if (!held) this.cpu.unsettle();
    bus.hears.lock?.next({
      type: 'lock',
      time: bus.now,
      processor: this.id,
      lock,
      held,
      thread: thread?.id,
    });
  }

  private reportLeak(): void {
    const { id } = this.running!;
    this.bus.report({
      kind: 'interrupts-leaked',
      threads: [id],
      objects: [this.id],
      message: `${id} posted while it had interrupts disabled, and the kernel turned them back on.`,
      cure: 'Post after the section. Or disable tasks too before a semaphore post, and Swis too before a Swi post.',
    });
  }

  private dropThreads(): void {
    this.current = this.favourite = undefined;
    this.tasks = new ReadyQueues();
    this.swis = new ReadyQueues();
    this.pendingHwis = [];
    this.stack = [];
    this.deferred = [];
    this.holders = {};
    this.taskDisables = 0;
  }
}
