import type { Clock } from '../../streams/clock.js';
import type { SharedMemory } from '../ipc/shared-memory.js';
import type { Chooser } from './chooser.js';

/** What the runtime takes from the world that it runs in. The machines are the same on each. */
export interface Platform {
  readonly clock: Clock;
  readonly chooser: Chooser;
  /** Without it, the processors share memory within this thread. */
  readonly memory?: SharedMemory;
  /** Some processors run in other threads, so an analysis that needs every event would be misled. */
  readonly isPartial?: boolean;
  /** Makes the storage of a `system.shared` variable. Without it, that is within this thread too. */
  readonly variable?: <Value>(id: string, initial: Value) => { value: Value };
}
