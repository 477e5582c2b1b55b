import type { Severity } from './finding.js';

/** What `procsync config` finds by reading scripts. None of these happens at a time. */
export const CONFIG_KINDS = {
  'unknown-value': 'warning',
  'missing-include': 'warning',
  'script-complaint': 'error',
  'bad-setting': 'error',
  'bad-processor-list': 'error',
  'bad-region': 'error',
  'bad-region-owner': 'error',
  'region-left-invalid': 'warning',
  'bad-heap-id': 'error',
  'bad-priority': 'error',
  'module-disabled': 'error',
  'interrupt-taken': 'error',
  'bad-concerto-setup': 'error',
  'bad-dual-core-gate': 'error',
  'no-tick': 'note',
  'processor-list-mismatch': 'error',
  'processor-id-taken': 'error',
  'absent-processor': 'error',
  'proc-sync-mismatch': 'error',
  'attach-setup-mismatch': 'error',
  'no-region-zero': 'error',
  'region-mismatch': 'error',
  'shared-pointer-mismatch': 'error',
  'driver-mismatch': 'error',
  'heap-id-mismatch': 'error',
  'sr0-memory-setup': 'error',
  'concerto-mismatch': 'error',
  'dual-core-mismatch': 'error',
  'boot-failure': 'error',
} as const satisfies Record<string, Severity>;

export type ConfigKind = keyof typeof CONFIG_KINDS;
