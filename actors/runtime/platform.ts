import type { Clock } from '../../base/clock.js';
import type { Chooser } from './chooser.js';
import type { SharedMemory } from './shared-memory.js';

/** What the runtime takes from the world that it runs in. The machines are the same on each. */
export interface Platform {
  readonly clock: Clock;
  readonly chooser: Chooser;
  readonly memory: SharedMemory;
  /** Some processors run in other threads, so an analysis that needs every event would be misled. */
  readonly isPartial?: boolean;
  /** Makes the storage of a `system.shared` variable. Without it, that is the variable's record. */
  readonly variable?: <Value>(id: string, initial: Value) => { value: Value };
}
