import type { Severity } from '../finding.js';

/** The kinds of finding that IPC adds, with their default severities. */
export const IPC_FINDING_KINDS = {
  'attach-order': 'error',
  'entry-mismatch': 'error',
  'stop-while-attached': 'error',
  'duplicate-name': 'warning',
  'open-failed': 'warning',
  'deleted-while-open': 'warning',
  'gate-mp-abandoned': 'error',
  'worker-died': 'error',
  'gate-not-initialised': 'error',
  'double-free': 'error',
  'foreign-free': 'error',
  'wrong-size-free': 'error',
  'use-after-free': 'error',
  'use-after-put': 'error',
  leak: 'warning',
  'allocation-failed': 'note',
  'overwritten-notify': 'warning',
  'ignored-status': 'warning',
  'undelivered-message': 'warning',
} as const satisfies Record<string, Severity>;
