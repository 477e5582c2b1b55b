import type { Finding } from './finding.js';
import type { EndReason } from './kernel-events.js';
import type { Time } from '../base/time.js';
import type { Measured, ParameterValue, ParameterValues } from './measured.js';

export type { Measured, ParameterValue, ParameterValues };

/** What a run gave. Every time is in nanoseconds. */
export interface RunResult extends Measured {
  readonly system: string;
  readonly seed: number;
  /** When it ended. */
  readonly time: Time;
  readonly end: EndReason;
  readonly steps: number;
  /** The worst first. */
  readonly findings: readonly Finding[];
}
