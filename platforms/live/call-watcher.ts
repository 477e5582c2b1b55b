import type { LiveScope } from './live-scope.js';

/** While `explore` tells a failure, it hears here of each call that may wait, before it is made. */
export const callWatcher: {
  onCall: ((scope: LiveScope, waiter: string) => void) | undefined;
} = { onCall: undefined };
