import type { ProcessorStatistics, ThreadStatistics } from './analyses/statistics.js';
import type { Finding } from './finding.js';
import type { EndReason } from './kernel-events.js';
import type { Time } from './time.js';

/** What a run gave. Every time is in nanoseconds. */
export interface RunResult {
  readonly system: string;
  readonly seed: number;
  /** When it ended. */
  readonly time: Time;
  readonly end: EndReason;
  readonly steps: number;
  /** The worst first. */
  readonly findings: readonly Finding[];
  readonly processors: readonly ProcessorStatistics[];
  readonly threads: readonly ThreadStatistics[];
}
