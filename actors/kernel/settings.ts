import { ModelError } from '../../base/errors.js';
import { parseFrequency } from '../../base/frequency.js';
import {
  MILLISECOND,
  Period,
  toPeriod,
  toTime,
  type Duration,
  type Time,
  type Timebase,
} from '../../base/time.js';
import { flag, oneOf, wholeNumber, type ObjectOptions } from '../runtime/options.js';
import { readCosts, type Costs, type KernelCosts } from './costs.js';

const HEAP_GATES = ['gateMutex', 'gateMutexPri', 'gateTask', 'gateSwi', 'gateHwi'] as const;

export interface KernelOptions extends ObjectOptions {
  /**
   * Whose rules it follows. The default is `'SYS/BIOS'`. `'Linux'` stands for any general-purpose
   * host: priorities protect nothing there, and any ready task may run at any step.
   */
  readonly kernel?: 'SYS/BIOS' | 'DSP/BIOS' | 'Linux';
  /** The clock's period, or its frequency. The default is `'1ms'`. */
  readonly tick?: string;
  /** With `'user'`, ticks come only from calls of `tick`. The default is `'timer'`. */
  readonly tickSource?: 'timer' | 'user';
  /** How many hardware timers it has, beside that of the tick. The default is 4. */
  readonly numTimers?: number;
  /** The CPU's frequency, as in `'150MHz'`. It lets this processor's lengths be given in cycles. */
  readonly clockRate?: string;
  /** What the kernel's own code takes. By default it takes no time. */
  readonly costs?: KernelCosts;
  /** How many levels there are, up to 32. The default is 16: tasks take 1 to 15. */
  readonly taskPriorities?: number;
  /** How many levels there are, up to 32. The default is 16: Swis take 0 to 15. */
  readonly swiPriorities?: number;
  /** The size of the default heap, in bytes. The default is TI's, 4,096. */
  readonly heapSize?: number;
  /** The gate of every HeapMem, and so of each library call that takes memory. The default is `'gateMutex'`. */
  readonly heapGate?: 'gateMutex' | 'gateMutexPri' | 'gateTask' | 'gateSwi' | 'gateHwi';
  /**
   * Its cache is on, and its use of cached regions is checked. `'unicache'` is that of a Ducati,
   * whose Cache module takes the GateDualCore of index 0. The default is false.
   */
  readonly cache?: boolean | 'unicache';
  /** TI's `Semaphore.supportsEvents`. Here it is on unless you turn it off. */
  readonly supportsEvents?: boolean;
  /**
   * When it comes out of reset: at a time, `'never'`, or `'held'` until another processor calls
   * `release`. Without it, processors boot at time 0 in any order.
   */
  readonly boot?: Duration;
}

export const KERNEL_OPTIONS = [
  'kernel',
  'tick',
  'tickSource',
  'numTimers',
  'clockRate',
  'costs',
  'taskPriorities',
  'swiPriorities',
  'heapSize',
  'heapGate',
  'cache',
  'supportsEvents',
  'boot',
  'findings',
] as const;

export interface KernelSettings extends Timebase {
  readonly kernel: NonNullable<KernelOptions['kernel']>;
  /** A general-purpose host: any ready task may be given the CPU, at any step. */
  readonly isTimeShared: boolean;
  readonly costs: Costs | undefined;
  readonly tickSource: NonNullable<KernelOptions['tickSource']>;
  readonly numTimers: number;
  readonly taskPriorities: number;
  readonly swiPriorities: number;
  readonly heapSize: number;
  readonly heapGate: NonNullable<KernelOptions['heapGate']>;
  readonly cache: boolean | 'unicache';
  readonly supportsEvents: boolean;
  readonly boot: Time | 'never' | 'held';
}

const DEFAULT_BASE: Timebase = {
  tick: MILLISECOND,
  tickPeriod: new Period(MILLISECOND),
  clockRate: undefined,
};

export function kernelSettings(options: KernelOptions): KernelSettings {
  const { kernel = 'SYS/BIOS', boot = 0, cache = false } = options;
  const base = timebaseOf(options);
  const costs = options.costs === undefined ? undefined : readCosts(options.costs, base);
  const isTimeShared = kernel === 'Linux';
  if (isTimeShared && costs?.taskSwitch) {
    const problem = "A 'Linux' host may switch tasks at any step, so a switch cannot have a cost.";
    throw new ModelError(problem, "Add it to the tasks' work.");
  }
  return {
    kernel: oneOf(kernel, ['SYS/BIOS', 'DSP/BIOS', 'Linux'], 'a kernel'),
    tick: base.tick,
    tickPeriod: base.tickPeriod,
    clockRate: base.clockRate,
    isTimeShared,
    costs,
    tickSource: oneOf(options.tickSource ?? 'timer', ['timer', 'user'], 'a tickSource'),
    numTimers: wholeNumber(options.numTimers ?? 4, 0, 256, 'numTimers'),
    taskPriorities: wholeNumber(options.taskPriorities ?? 16, 2, 32, 'taskPriorities'),
    swiPriorities: wholeNumber(options.swiPriorities ?? 16, 1, 32, 'swiPriorities'),
    heapSize: wholeNumber(options.heapSize ?? 4096, 8, 2 ** 30, 'heapSize'),
    heapGate: oneOf(options.heapGate ?? 'gateMutex', HEAP_GATES, 'a heapGate'),
    cache:
      typeof cache === 'boolean'
        ? cache
        : oneOf(cache, ['unicache'], 'a cache that is not true or false'),
    supportsEvents: flag(options.supportsEvents ?? true, 'supportsEvents'),
    boot: boot === 'never' || boot === 'held' ? boot : toTime(boot, base, 'a boot time'),
  };
}

function timebaseOf({ tick, clockRate: rate }: KernelOptions): Timebase {
  if (tick === undefined && rate === undefined) return DEFAULT_BASE;
  const clockRate = rate === undefined ? undefined : parseFrequency(String(rate), 'a clock rate');
  const tickPeriod = toPeriod(
    String(tick ?? '1ms'),
    { ...DEFAULT_BASE, clockRate },
    'the tick period',
  );
  if (tickPeriod.length === 0)
    throw new ModelError('The tick period is 0.', "Use one such as '1ms'.");
  return { tick: tickPeriod.length, tickPeriod, clockRate };
}
