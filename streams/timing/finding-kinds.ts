import type { Severity } from '../finding.js';

/** The kinds of finding about spans, with their default severities. A late one is a `missed-deadline`. */
export const TIMING_FINDING_KINDS = {
  'unended-span': 'error',
  'open-span': 'warning',
  'unbegun-span': 'warning',
} as const satisfies Record<string, Severity>;
