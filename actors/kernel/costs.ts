import { ModelError, show } from '../../base/errors.js';
import { OVERHEADS, type Overhead } from '../../streams/kernel-events.js';
import { formatTime, toTime, type Time, type Timebase } from '../../base/time.js';
import { checkOptions } from '../runtime/options.js';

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
