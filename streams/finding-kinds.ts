import { CONFIG_KINDS } from './config-kinds.js';
import type { Severity } from './finding.js';
import { IPC_FINDING_KINDS } from './ipc/finding-kinds.js';
import { NET_FINDING_KINDS } from './net/finding-kinds.js';
import { TIMING_FINDING_KINDS } from './timing/finding-kinds.js';

/** Every kind of finding, with its default severity. */
export const FINDING_KINDS = {
  deadlock: 'error',
  'left-blocked': 'error',
  hang: 'error',
  'open-poll': 'warning',
  'wrong-context': 'error',
  misuse: 'error',
  exception: 'error',
  'model-error': 'error',
  'endless-loop': 'error',
  'gate-held-at-exit': 'error',
  'gate-not-owned': 'error',
  'gate-wrong-key': 'error',
  'gate-abandoned': 'warning',
  'key-ignored': 'warning',
  'interrupts-leaked': 'warning',
  'interrupts-left-off': 'warning',
  'lost-interrupt': 'warning',
  'absorbed-post': 'note',
  'mixed-semaphore-calls': 'error',
  'torn-queue': 'error',
  'missed-deadline': 'error',
  'wrapped-timeout': 'warning',
  starvation: 'warning',
  'priority-inversion': 'warning',
  'broken-invariant': 'error',
  'missed-goal': 'error',
  'undecided-goal': 'note',
  'untried-fault': 'warning',
  'data-race': 'warning',
  unrepeatable: 'error',
  ...IPC_FINDING_KINDS,
  ...TIMING_FINDING_KINDS,
  ...NET_FINDING_KINDS,
  ...CONFIG_KINDS,
} as const satisfies Record<string, Severity>;

export type FindingKind = keyof typeof FINDING_KINDS;
