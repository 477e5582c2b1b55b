import { toPeriod, type Duration, type Time } from '../../base/time.js';
import type { ObjectOptions } from '../runtime/options.js';
import type { Core } from './core.js';

/** What the options of every kind of thread may have. */
export interface ThreadOptions extends ObjectOptions {
  /** The longest response that is in time, or a frequency for one period of it. */
  readonly deadline?: Duration;
}

export const THREAD_OPTIONS = ['deadline', 'findings'] as const;

export function deadlineOf(core: Core, { deadline }: ThreadOptions): Time | undefined {
  if (deadline === undefined) return undefined;
  return toPeriod(deadline, core.settings, 'a deadline').length;
}
