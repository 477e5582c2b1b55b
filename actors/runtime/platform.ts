import type { Clock } from '../../streams/clock.js';
import type { Chooser } from './chooser.js';

/** What the runtime takes from the world that it runs in. The machines are the same on each. */
export interface Platform {
  readonly clock: Clock;
  readonly chooser: Chooser;
}
