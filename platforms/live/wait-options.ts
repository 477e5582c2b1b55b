import { ModelError, show } from '../../base/errors.js';
import { isForever, toMilliseconds, type Duration } from '../../base/time.js';
import { checkName, checkOptions } from '../../actors/runtime/options.js';
import { checkSignal } from './abort.js';

export interface WaitOptions {
  /** Such as `'50ms'`; a bare number is milliseconds, rounded up. 0 does not wait, and none waits for ever. */
  readonly timeout?: Duration | undefined;
  /** Rejects the wait with the signal's reason. */
  readonly signal?: AbortSignal | undefined;
  /** Bigger goes first, and equals in the order of arrival. The default is 0. */
  readonly priority?: number | undefined;
  /** Who waits, for snapshots and events. The default is a number, as in `'#3'`. */
  readonly name?: string | undefined;
}

export const WAIT_OPTIONS = ['timeout', 'signal', 'priority', 'name'] as const;

interface Wait extends WaitOptions {
  /** In milliseconds, and `Infinity` for none. */
  readonly timeout: number;
  readonly priority: number;
}

/** Reads the options of a wait on `object`. It throws if they are bad, or the signal has aborted. */
export function readWait(options: WaitOptions, known: readonly string[], object: string): Wait {
  const owner = `a wait on ${object}`;
  const { timeout, signal, priority = 0, name } = checkOptions(options, known as never, owner);
  checkSignal(signal);
  const wait = {
    timeout: isForever(timeout) ? Infinity : toMilliseconds(timeout, 'a timeout'),
    signal,
    priority: checkPriority(priority),
    name: name === undefined ? undefined : checkName(name, 'waiter'),
  };
  if (signal?.aborted) throw signal.reason;
  return wait;
}

function checkPriority(priority: unknown): number {
  if (Number.isFinite(priority)) return priority as number;
  throw new ModelError(`${show(priority)} is not a priority.`, 'Use a number; bigger goes first.');
}
