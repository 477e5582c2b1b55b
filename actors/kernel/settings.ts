import { ModelError } from '../../streams/errors.js';
import { parseTime, toTime, type Duration, type Time } from '../../streams/time.js';
import { flag, oneOf, wholeNumber, type ObjectOptions } from '../runtime/options.js';

export interface KernelOptions extends ObjectOptions {
  /**
   * Whose rules it follows. The default is `'SYS/BIOS'`. `'Linux'` stands for any general-purpose
   * host: priorities protect nothing there, and any ready task may run at any step.
   */
  readonly kernel?: 'SYS/BIOS' | 'DSP/BIOS' | 'Linux';
  /** The clock's period. The default is `'1ms'`. */
  readonly tick?: string;
  /** How many levels there are, up to 32. The default is 16: tasks take 1 to 15. */
  readonly taskPriorities?: number;
  /** How many levels there are, up to 32. The default is 16: Swis take 0 to 15. */
  readonly swiPriorities?: number;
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
  'taskPriorities',
  'swiPriorities',
  'supportsEvents',
  'boot',
  'findings',
] as const;

export interface KernelSettings {
  readonly kernel: NonNullable<KernelOptions['kernel']>;
  readonly tick: Time;
  readonly taskPriorities: number;
  readonly swiPriorities: number;
  readonly supportsEvents: boolean;
  readonly boot: Time | 'never' | 'held';
}

export function kernelSettings(options: KernelOptions): KernelSettings {
  const { kernel = 'SYS/BIOS', tick: period = '1ms', boot = 0 } = options;
  const tick = parseTime(String(period), 'the tick period');
  if (tick === 0) throw new ModelError('The tick period is 0.', "Use one such as '1ms'.");
  return {
    kernel: oneOf(kernel, ['SYS/BIOS', 'DSP/BIOS', 'Linux'], 'a kernel'),
    tick,
    taskPriorities: wholeNumber(options.taskPriorities ?? 16, 2, 32, 'taskPriorities'),
    swiPriorities: wholeNumber(options.swiPriorities ?? 16, 1, 32, 'swiPriorities'),
    supportsEvents: flag(options.supportsEvents ?? true, 'supportsEvents'),
    boot: boot === 'never' || boot === 'held' ? boot : toTime(boot, tick, 'a boot time'),
  };
}
