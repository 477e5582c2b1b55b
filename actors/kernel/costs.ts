import { ModelError, show } from '../../streams/errors.js';
import { OVERHEADS, type Overhead } from '../../streams/kernel-events.js';
import { formatTime, toTime, type Time, type Timebase } from '../../streams/time.js';
import { checkOptions } from '../runtime/options.js';
import type { Thread } from '../runtime/thread.js';
import type { Core } from './core.js';

/** What the kernel's own code takes, as in `'1.2us'` or `'180 cycles'`. Each is 0 by default. */
export interface KernelCosts {
  /** Before each run of a Hwi. Add the dispatcher's entry and exit together. */
  readonly hwiDispatch?: string;
  /** Before each run of a Swi, the Clock Swi included. */
  readonly swiDispatch?: string;
  /** Each time that another task gets the CPU, or the CPU falls idle. */
  readonly taskSwitch?: string;
  /** The whole of the tick's interrupt. With it, every tick is raised. */
  readonly tick?: string;
}

export type Costs = Readonly<Record<Overhead, Time>>;

/** Gives nothing for a kernel that takes no time. */
export function readCosts(given: KernelCosts, base: Timebase): Costs | undefined {
  checkOptions(given, OVERHEADS, 'costs');
  const costs = { hwiDispatch: 0, swiDispatch: 0, taskSwitch: 0, tick: 0 };
  for (const kind of OVERHEADS) {
    const cost: unknown = given[kind] ?? 0;
    if (typeof cost === 'number' && cost !== 0) {
      const cure = `Write '${cost} cycles' or '${cost}ns'.`;
      throw new ModelError(`The ${kind} cost ${show(cost)} has no unit.`, cure);
    }
    costs[kind] = toTime(cost, base, `the ${kind} cost`);
  }
  if (costs.tick >= base.tick) {
    throw new ModelError(
      `A tick costs ${formatTime(costs.tick)} and comes every ${formatTime(base.tick)}, so nothing else could run.`,
      'Check the units of both.',
    );
  }
  return OVERHEADS.some((kind) => costs[kind] > 0) ? costs : undefined;
}

interface Debt {
  readonly kind: Overhead;
  left: Time;
}

/**
 * The kernel time that one processor must spend before its threads go on. An interrupt preempts it
 * as it would work. A task does not: a switch that has begun ends before the next begins.
 */
export class Overheads {
  private paying: Debt | undefined = undefined;
  private readonly dispatches = new WeakMap<Thread, Debt>();
  private readonly switching: Debt = { kind: 'taskSwitch', left: 0 };
  /** The task whose context the processor has, or is loading. None stands for the idle task. */
  private task: Thread | undefined = undefined;

  constructor(
    private readonly core: Core,
    private readonly costs: Costs,
  ) {}

  get isPaying(): boolean {
    return this.paying !== undefined;
  }

  /** The scheduler has dispatched a Hwi or a Swi. */
  charge(thread: Thread, kind: Overhead): void {
    this.dispatches.set(thread, { kind, left: this.costs[kind] });
  }

  /** `thread` has got the CPU, or nothing has. Gives the kernel time that comes first. */
  begin(thread: Thread | undefined): Time {
    const debt = thread && !thread.task ? this.dispatches.get(thread) : this.switchTo(thread);
    if (!debt || debt.left === 0) return 0;
    this.setPaying(debt);
    return debt.left;
  }

  /** The kernel's time is spent, or is interrupted with `left` to go. */
  stop(left: Time): void {
    this.paying!.left = left;
    this.setPaying(undefined);
  }

  private switchTo(thread: Thread | undefined): Debt {
    const { switching, costs } = this;
    const task = thread?.context === 'task' ? thread : undefined;
    if (!this.core.power.isOn) switching.left = 0;
    // A switch that has not begun yet can still be turned to another task.
    else if (task !== this.task && switching.left < costs.taskSwitch) {
      switching.left += costs.taskSwitch;
    }
    this.task = task;
    return switching;
  }

  private setPaying(debt: Debt | undefined): void {
    const { bus, id } = this.core;
    this.paying = debt;
    bus.hears.overhead?.next({ type: 'overhead', time: bus.now, processor: id, kind: debt?.kind });
  }
}
