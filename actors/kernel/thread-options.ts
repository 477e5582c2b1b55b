import { toTime, type Duration, type Time } from '../../streams/time.js';
import type { ObjectOptions } from '../runtime/options.js';
import type { Core } from './core.js';

/** What the options of every kind of thread may have. */
export interface ThreadOptions extends ObjectOptions {
  /** The longest response that is in time. A longer one is a `missed-deadline` finding. */
  readonly deadline?: Duration;
}

export const THREAD_OPTIONS = ['deadline', 'findings'] as const;

export function deadlineOf(core: Core, { deadline }: ThreadOptions): Time | undefined {
  return deadline === undefined ? undefined : toTime(deadline, core.settings.tick, 'a deadline');
}
