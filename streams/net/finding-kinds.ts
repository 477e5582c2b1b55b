import type { Severity } from '../finding.js';

/** The network's kinds of finding, with their default severities. */
export const NET_FINDING_KINDS = {
  'duplicate-address': 'error',
  'send-never-left': 'warning',
  'stale-arp-entry': 'warning',
  'down-without-up': 'warning',
  'route-refused': 'warning',
  'static-entry-overwritten': 'warning',
  'static-entry-expires': 'warning',
  'stray-route-message': 'warning',
  'route-hole': 'warning',
  'socket-overflow': 'warning',
} as const satisfies Record<string, Severity>;
