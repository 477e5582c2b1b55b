import type { Bus } from '../../streams/bus.js';
import { ModelError, UNCHECKED } from '../../streams/errors.js';
import type { SwitchReason } from '../../streams/kernel-events.js';
import type { Time } from '../../streams/time.js';
import type { Entity, Origin } from '../runtime/entity.js';
import { checkName, type ObjectOptions } from '../runtime/options.js';
import { ofAnotherRun, wrongContext } from '../runtime/refusals.js';
import type { Runtime } from '../runtime/runtime.js';
import type { Thread } from '../runtime/thread.js';
import { Overheads } from './costs.js';
import type { HwiActor } from './hwi.js';
import type { Main } from './main.js';
import { Power } from './power.js';
import { Scheduler } from './scheduler.js';
import type { KernelSettings } from './settings.js';
import type { TaskActor } from './task.js';
import { Ticker } from './ticker.js';

/** One processor at run time: it steps the thread that its scheduler picked, and consumes work. */
export class Core {
  readonly bus: Bus;
  /** Its place among the system's processors. */
  readonly index: number;
  readonly scheduler: Scheduler;
  readonly ticker: Ticker;
  readonly power: Power;
  /** None if its kernel takes no time. */
  readonly overheads: Overheads | undefined;
  main: Main | undefined = undefined;
  /** The thread that has the CPU. */
  running: Thread | undefined = undefined;
  /** When the running thread's work, or the kernel's before it, is consumed unless preempted. */
  busyUntil: Time = Infinity;
  /** Idle functions that have had their turn, and get another when the CPU next falls idle. */
  readonly resting: TaskActor[] = [];
  nextUnsettled: Core | undefined = undefined;
  /** Counts up, to order the timers and interrupts of this processor. */
  private sequence = 0;
  private isUnsettled = false;
  private hasYielded = false;

  constructor(
    readonly runtime: Runtime,
    readonly id: string,
    readonly settings: KernelSettings,
    { findings }: ObjectOptions,
  ) {
    this.bus = runtime.bus;
    this.index = runtime.cores.length;
    this.overheads = settings.costs && new Overheads(this, settings.costs);
    this.ticker = new Ticker(this);
    this.scheduler = runtime.add(new Scheduler({ scope: runtime, name: id, findings }, this));
    this.power = new Power(this);
    runtime.cores.push(this);
  }

  /** Whether `step` would do anything now. */
  get canStep(): boolean {
    const { running } = this;
    if (running === undefined) return this.power.isBootDue;
    return this.busyUntil === Infinity && running.canStep;
  }

  /** On a general-purpose host, while nothing holds tasks back: those that may be given the CPU. */
  get contenders(): Thread[] | undefined {
    const { running, scheduler } = this;
    if (this.settings.kernel !== 'Linux' || running?.context !== 'task' || scheduler.isLocked) {
      return undefined;
    }
    if (this.overheads?.isPaying) return undefined;
    const ready = scheduler.tasks.toArray(Infinity) as Thread[];
    while (ready.length > 0 && ready[ready.length - 1]!.context === 'idle') ready.pop();
    return ready;
  }

  /** Gives the CPU to one of the `contenders`. */
  favour(thread: Thread): void {
    if (thread === this.running) return;
    this.scheduler.favourite = thread;
    this.unsettle();
    this.runtime.settle();
  }

  /** Boots, or takes one step of the running thread. The driver settles the runtime afterwards. */
  step(): void {
    const thread = this.running;
    if (thread === undefined) return this.power.boot();
    if (!this.prepare(thread) || this.power.failsNow()) return;
    if (thread.request) this.runtime.requests.next(thread);
    if (thread.isFinished) this.finish(thread);
  }

  /** Runs a thread's own code up to its next request. False if it threw, or turns out to poll. */
  prepare(thread: Thread): boolean {
    if (thread.context === 'hwi' && !thread.hasStarted) (thread.owner as HwiActor).start();
    try {
      thread.prepare();
    } catch (error) {
      thread.abandon();
      this.runtime.escaped(thread, error);
      return false;
    }
    return thread.isSpinOver === undefined;
  }

  /** Something happened that may give the CPU to another thread. */
  unsettle(): void {
    if (this.isUnsettled) return;
    this.isUnsettled = true;
    this.runtime.unsettle(this);
  }

  settle(): void {
    this.isUnsettled = false;
    this.scheduler.schedule();
    const { running } = this.scheduler;
    if (running !== this.running) this.switchTo(running);
    else if (this.overheads?.isPaying && !this.power.isOn) this.switchTo(undefined);
    this.hasYielded = false;
  }

  work(thread: Thread, duration: Time): void {
    if (duration === 0) return;
    const { bus } = this;
    thread.workLeft = duration;
    this.busyUntil = bus.now + duration;
    bus.hears.work?.next({ type: 'work', time: bus.now, thread: thread.id, duration });
  }

  /** The clock has reached `busyUntil`. */
  finishWork(): void {
    if (this.overheads?.isPaying) {
      this.overheads.stop(0);
      return this.resumeWork();
    }
    const thread = this.running!;
    thread.workLeft = 0;
    this.busyUntil = Infinity;
    this.bus.hears.worked?.next({ type: 'worked', time: this.bus.now, thread: thread.id });
  }

  yield(): void {
    this.hasYielded = true;
    this.scheduler.yield();
    this.unsettle();
  }

  nextInSequence(): number {
    return this.sequence++;
  }

  runMain(): void {
    this.main?.run();
  }

  /** For a new object of this processor. */
  originOf(name: string, kind: string = 'object', options?: ObjectOptions): Origin {
    return {
      scope: this.runtime,
      core: this,
      name: checkName(name, kind),
      findings: options?.findings,
    };
  }

  /** Refuses an object that this processor's threads cannot reach. */
  checkAccess({ scope, core, id, kind }: Entity): void {
    if (scope !== this.runtime) throw ofAnotherRun(id);
    const home = kind === 'processor' ? id : core?.id;
    if (home === undefined || home === this.id) return;
    throw new ModelError(
      `${id} belongs to the processor ${home}, but was used on ${this.id}.`,
      "A kernel's objects are local to it. Between processors, use Notify, MessageQ, a GateMP or system.shared.",
    );
  }

  requireTaskOrMain(thread: Thread, deed: string, id: string = 'A_badThreadType'): void {
    if (thread.context !== 'hwi' && thread.context !== 'swi') return;
    throw wrongContext(id, thread, deed, 'Do it in a task, or in main.');
  }

  requireStarted(thread: Thread, deed: string): void {
    if (thread.context !== 'main') return;
    throw wrongContext(
      UNCHECKED,
      thread,
      deed,
      'The scheduler starts after main. Do it in a task.',
    );
  }

  /** Lets go of its threads, for `Runtime.discard`. */
  discard(): void {
    this.running = this.main = undefined;
    Object.assign(this, { scheduler: undefined, ticker: undefined, power: undefined });
  }

  private finish(thread: Thread): void {
    const { bus } = this;
    if (thread.context !== 'main' && this.scheduler.isLocked) this.scheduler.releaseLocksOf(thread);
    bus.hears.done?.next({ type: 'done', time: bus.now, thread: thread.id });
    thread.owner.finish(thread);
    this.unsettle();
  }

  private switchTo(to: Thread | undefined): void {
    const { bus, overheads, running: from } = this;
    const time = bus.now;
    if (overheads?.isPaying) overheads.stop(this.busyUntil - time);
    else if (this.busyUntil !== Infinity) from!.workLeft = this.busyUntil - time;
    this.running = to;
    this.resumeWork();
    const reason = this.reasonFor(from, to);
    bus.hears.switch?.next({
      type: 'switch',
      time,
      processor: this.id,
      from: from?.id,
      to: to?.id,
      reason,
    });
    const overhead = overheads?.begin(to);
    if (overhead) this.busyUntil = time + overhead;
    if (this.resting.length > 0 && to !== undefined && to.context !== 'idle') {
      for (const idle of this.resting.splice(0)) idle.wake(undefined);
    }
  }

  private resumeWork(): void {
    const { running } = this;
    const left = running === undefined ? 0 : running.workLeft;
    this.busyUntil = left > 0 ? this.bus.now + left : Infinity;
  }

  private reasonFor(from: Thread | undefined, to: Thread | undefined): SwitchReason {
    if (to === undefined && !this.power.isOn) return 'halt';
    if (to !== undefined && to.task === undefined && !to.hasStarted) {
      if (to.context === 'main') return 'boot';
      return to.context === 'hwi' ? 'interrupt' : (to.owner.kind as 'swi' | 'clock');
    }
    if (from === undefined || from.context === 'main') return 'boot';
    if (from.isFinished) return from.task ? 'exit' : 'return';
    if (from.task?.isBlocked) return 'block';
    return this.hasYielded ? 'yield' : 'preempt';
  }
}
