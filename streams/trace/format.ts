export const TRACE_FORMAT = 'procsync-trace';
export const TRACE_VERSION = 1;

/** The first line of a trace. */
export interface TraceHeader {
  readonly format: typeof TRACE_FORMAT;
  readonly version: number;
  readonly system: string;
  /** Null where no seed is known, as for a replay. */
  readonly seed: number | null;
}

/** What a header says of its run. */
export type RunHeader = Pick<TraceHeader, 'system' | 'seed'>;

/** Declares the next shape: a type of event, and the fields that its rows carry. */
export interface ShapeLine {
  readonly shape: string;
  /** Fields whose cell is the value itself. */
  readonly numbers: readonly string[];
  /** Fields whose cell is the index of a value line, or a value in an array of one. */
  readonly values: readonly string[];
}

/** Declares the next value that rows may refer to. */
export interface ValueLine {
  readonly value: unknown;
}

/** An event: its shape's index, the time since the last row, its numbers, then its values. */
export type Row = readonly [shape: number, elapsed: number, ...cells: unknown[]];
