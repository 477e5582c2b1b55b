// The figures of a run, as its result and its trace have them.
import type { Spread } from '../base/tally.js';
import type { Site } from '../base/site.js';
import type { Time } from '../base/time.js';
import type { Overhead, ThreadKind } from './kernel-events.js';
import type { Bin, Lengths } from './timing/distribution.js';
import type { Usage } from './timing/gauge.js';
import type { InterruptStatistics } from './timing/latency.js';

/** The time that a thread spent blocked on one object because of one other thread. */
export interface BlockedTime {
  readonly on: string;
  /** The thread that held the resource or sent the signal; null for a timeout or an open wait. */
  readonly by: string | null;
  readonly purpose: 'resource' | 'signal';
  readonly time: Time;
}

export interface ThreadStatistics {
  readonly thread: string;
  readonly processor: string;
  readonly kind: ThreadKind;
  readonly priority: number;
  readonly cpuTime: Time;
  /** Of the whole run, from 0 to 1. */
  readonly cpuShare: number;
  readonly activations: number;
  /** Null if no activation finished. `worstAt` is the release of the worst one. */
  readonly response: Spread | null;
  /** The longest first. Sleep is not counted. */
  readonly blocked: readonly BlockedTime[];
}

export interface ProcessorStatistics {
  readonly processor: string;
  /** The share of the run that the kernel and all threads but idle functions had, from 0 to 1. */
  readonly load: number;
  /** The kernel's part of `load`, and the time that each of its costs added up to. */
  readonly kernelLoad: number;
  readonly kernelTime: Readonly<Record<Overhead, Time>>;
}

/** A stretch for which a processor had interrupts disabled. */
export interface InterruptsOff {
  readonly processor: string;
  /** The thread that disabled them, and its line. */
  readonly thread: string;
  readonly site: Site | null;
  readonly at: Time;
  readonly length: Time;
}

/** One part of an interval. The parts add up to its length. */
export interface Share {
  /**
   * - `work`: `by` ran, and the interval's end depended on it.
   * - `holding`: `by` ran, while such a thread waited for it to give back `on`.
   * - `interference`: `by` had the CPU while such a thread was ready.
   * - `kernel`: the kernel of the processor `by` had it.
   * - `spin`: `by` spun or polled on `on`.
   * - `wait`: `by` waited on `on`, slept, or had not been released yet.
   * - `delay`: the hardware was at work that raises the Hwi `by`.
   * - `forgotten`: it lies further back in the span `by` than is remembered.
   */
  readonly cause:
    'work' | 'holding' | 'interference' | 'kernel' | 'spin' | 'wait' | 'delay' | 'forgotten';
  readonly by: string;
  readonly on: string | null;
  readonly time: Time;
}

export interface SpanStatistics {
  readonly span: string;
  readonly deadline: Time | null;
  /** How many intervals ended, and how many of those were late. */
  readonly count: number;
  readonly missed: number;
  readonly cancelled: number;
  /** How many had not ended when the run did. */
  readonly open: number;
  /** Null if none ended. */
  readonly length: Lengths | null;
  /** Where the time of the worst one went, the longest share first. */
  readonly breakdown: readonly Share[];
  readonly histogram: readonly Bin[];
}

/** A line that a program in C printed, with the time and the thread of its first character. */
export interface PrintedLine {
  readonly time: Time;
  readonly thread: string;
  readonly text: string;
}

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
