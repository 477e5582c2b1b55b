import type { PrintedLine } from './analyses/printed.js';
import type { ProcessorStatistics, ThreadStatistics } from './analyses/statistics.js';
import type { Finding } from './finding.js';
import type { EndReason } from './kernel-events.js';
import type { Time } from '../base/time.js';
import type { Usage } from './timing/gauge.js';
import type { InterruptsOff } from './timing/interrupts-off.js';
import type { InterruptStatistics } from './timing/latency.js';
import type { SpanStatistics } from './timing/spans.js';

export type ParameterValue = number | string | boolean;
export type ParameterValues = Readonly<Record<string, ParameterValue>>;

/** The figures of a run. */
export interface Measured {
  /** Each parameter that the model declared, with the value that it had. */
  readonly parameters: ParameterValues;
  readonly processors: readonly ProcessorStatistics[];
  readonly threads: readonly ThreadStatistics[];
  readonly interrupts: readonly InterruptStatistics[];
  /** The longest stretch of each processor on which one took time. */
  readonly interruptsOff: readonly InterruptsOff[];
  readonly spans: readonly SpanStatistics[];
  readonly usage: readonly Usage[];
  /** Of a program in C: its first 100,000 lines, how many more there were, and what the run rests on. */
  readonly printed?: readonly PrintedLine[];
  readonly linesDropped?: number;
  readonly assumptions?: readonly string[];
}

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
