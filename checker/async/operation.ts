import type { Timer } from '@sinonjs/fake-timers';
import { show } from '../../base/errors.js';
import { formatTime, MILLISECOND } from '../../base/time.js';

/** An `io` that has not completed, or one firing of a timer that is still to come. */
export interface Operation {
  /** Counts the operations of a run. */
  readonly serial: number;
  /** The same for operations that are alike: the label of an `io`, or the delay of a timer. */
  readonly key: string | number;
  /** The operation in whose step it began. */
  readonly parent: Operation | undefined;
  /** The number of that step. The scenario's own start is step 0. */
  readonly step: number;
  /** The latest step of an `io` that led to it, whose lateness would make it later too. */
  readonly anchor: number;
  readonly timer: Timer | undefined;
  readonly complete: (() => void) | undefined;
  /** How many alike led to it after the scenario had returned. */
  readonly round: number;
  /** For each key, how many operations that began after this one have gone before it. */
  overtakers: Map<string | number, number> | undefined;
}

export function describeOperation({ key, timer }: Operation): string {
  if (!timer) return `io(${show(key)})`;
  return timer.immediate ? 'setImmediate' : `a timer of ${formatMs(Number(key))}`;
}

export function formatMs(milliseconds: number): string {
  return milliseconds === 0 ? '0ms' : formatTime(milliseconds * MILLISECOND);
}
