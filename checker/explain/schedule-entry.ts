import type { Site } from '../../base/site.js';
import type { Time } from '../../base/time.js';

/** One line of a schedule. */
export interface ScheduleEntry {
  readonly time: Time;
  /** Null for what happens to a whole processor, or to the clock. */
  readonly thread: string | null;
  readonly text: string;
  readonly site?: Site;
  /** Why this thread has the CPU, if the last line was another's. */
  readonly reason?: string;
  /** On a boot that has no bearing on the failure: the one line that a report prints for it. */
  readonly foldsInto?: string;
  /** What follows it is the round that repeats while some task is stuck. */
  readonly startsRound?: true;
}
