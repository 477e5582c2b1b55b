import type { LiveScope } from './live-scope.js';

/** How `explore` and the primitives that stand alone know of each other. */
export const callWatcher: {
  /** A scenario is running, and the search itself finds a wait that can never end. */
  isExploring: boolean;
  /** While a failure is told: hears of each call that may wait, before it is made. */
  onCall: ((scope: LiveScope, waiter: string) => void) | undefined;
} = { isExploring: false, onCall: undefined };
