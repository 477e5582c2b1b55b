import type { VariableInfo } from './code.js';

/** A part of the state that has many values. It has a line, or else an object whose line will do. */
export interface Factor extends Pick<VariableInfo, 'file' | 'line'> {
  readonly what: string;
  readonly object?: string;
  /** How many values it was seen to have. */
  readonly values: number;
}

/** How far a search of the states has come. It is plain data. */
export interface StateSummary {
  readonly count: number;
  readonly steps: number;
  readonly bytes: number;
  /** `closed`: all were visited. `horizon`: all up to the horizon were. */
  readonly outcome: 'unfinished' | 'closed' | 'horizon' | 'unreadable' | 'too deep' | 'too many';
  /** It tried only the ends of ranges and the phases of a run, and took no tick for slow. */
  readonly isNarrow: boolean;
  /** What cannot be read, or how the model depends on the time. */
  readonly reason: string | undefined;
  /** What keeps the states from repeating, if the search has given that up. */
  readonly growing: readonly Factor[] | undefined;
  readonly factors: readonly Factor[];
}
