import { ensureString } from 'ensure-string';
import type { SystemEvent } from '../events.js';
import {
  TRACE_FORMAT,
  TRACE_VERSION,
  type Row,
  type ShapeLine,
  type TraceHeader,
  type ValueLine,
} from './format.js';

/** An event read back. `cause` is the index of the call, step, alarm or boot that led to it. */
export type TraceEvent = SystemEvent & { readonly cause: number | undefined };

export interface Trace {
  readonly header: TraceHeader;
  readonly events: readonly TraceEvent[];
  /** Set only with `partial`: where the trace stops short of its end. */
  readonly cutShort?: string;
}

/** A file that is no trace, is damaged or cut short, or comes from a newer procsync. */
export class TraceError extends Error {
  override readonly name: string = 'TraceError';
}

export const EMPTY_TRACE = 'This is not a procsync trace: it is empty.';

const CAUSES = new Set(['call', 'step', 'return', 'due', 'advance', 'boot', 'stop']);
const NOT_A_TRACE =
  'This is not a procsync trace: its first line is not a trace header. Write one with `procsync run <model> --trace <file>`.';

/** Decodes a trace a line at a time, so that it can be read while it is still being written. */
export class TraceReader {
  header: TraceHeader | undefined = undefined;
  /** The `end` event has been read. */
  isComplete = false;
  private readonly shapes: ShapeLine[] = [];
  private readonly values: unknown[] = [];
  private lines = 0;
  private events = 0;
  private time = 0;
  private cause: number | undefined = undefined;

  /** Takes one line, and gives its event if it holds one. */
  read(line: string): TraceEvent | undefined {
    this.lines++;
    // A throw from JSON.parse is slow, so the usual blank line is spared it.
    if (line.length < 4 && line.trim() === '') return undefined;
    let parsed: unknown;
    try {
      parsed = JSON.parse(line);
    } catch {
      if (line.trim() === '') return undefined;
      throw this.header ? this.damaged('is not JSON') : new TraceError(NOT_A_TRACE);
    }
    if (!this.header) this.header = checkHeader(parsed);
    else if (Array.isArray(parsed)) return this.decode(parsed as unknown as Row);
    else this.declare(parsed);
    return undefined;
  }

  private declare(line: unknown): void {
    const { shape, numbers, values } = Object(line) as Partial<ShapeLine>;
    if (typeof shape === 'string' && areFields(numbers) && areFields(values)) {
      this.shapes.push({ shape, numbers, values });
    } else if ('value' in Object(line)) this.values.push((line as ValueLine).value);
    else throw this.damaged('is neither an event, a shape nor a value');
  }

  private decode(row: Row): TraceEvent {
    const shape = this.shapes[row[0]];
    if (!shape?.shape || !Number.isFinite(row[1]))
      throw this.damaged('has no known shape or no time');
    if (row.length !== 2 + shape.numbers.length + shape.values.length) {
      throw this.damaged('has the wrong number of cells');
    }
    const isCause = CAUSES.has(shape.shape);
    const event: Record<string, unknown> = {
      type: shape.shape,
      time: (this.time += row[1]),
      cause: isCause ? undefined : this.cause,
    };
    let at = 2;
    for (const field of shape.numbers) {
      if (typeof row[at] !== 'number') throw this.damaged(`has no number for ${field}`);
      event[field] = row[at++];
    }
    for (const field of shape.values) event[field] = this.valueOf(row[at++]);
    if (isCause) this.cause = this.events;
    this.events++;
    this.isComplete = shape.shape === 'end';
    return event as unknown as TraceEvent;
  }

  private valueOf(cell: unknown): unknown {
    if (Array.isArray(cell)) return cell[0];
    const value = typeof cell === 'number' ? this.values[cell] : undefined;
    if (value === undefined) throw this.damaged('refers to a value that is not there');
    return value;
  }

  private damaged(fault: string): TraceError {
    return damagedTrace(`line ${this.lines} ${fault}`);
  }
}

/**
 * Reads a whole trace from its text or its bytes. One that is cut short is refused, unless
 * `partial` is set: then it is read as far as it goes, and `cutShort` says so.
 */
export function readTrace(source: string | Uint8Array, options: { partial?: boolean } = {}): Trace {
  const lines = ensureString(source)
    .replace(/^\uFEFF/, '')
    .trimEnd()
    .split(/\r\n?|\n/);
  const reader = new TraceReader();
  const events: TraceEvent[] = [];
  for (const [index, line] of lines.entries()) {
    try {
      const event = reader.read(line);
      if (event) events.push(event);
    } catch (error) {
      // A writer that was stopped leaves half a line, and only at the very end.
      if (!reader.header || reader.isComplete || index < lines.length - 1) throw error;
    }
  }
  const { header } = reader;
  if (!header) throw new TraceError(EMPTY_TRACE);
  if (reader.isComplete) return { header, events };
  const cutShort = `The trace is cut short: it stops at line ${lines.length}, after ${events.length} events, before the end of its run.`;
  if (options.partial) return { header, events, cutShort };
  throw new TraceError(`${cutShort} Write it again, or read what is there with { partial: true }.`);
}

/** `fault` is "line 9 is not JSON". */
export function damagedTrace(fault: string): TraceError {
  return new TraceError(
    `The trace is damaged: ${fault}. Write it again with \`procsync run <model> --trace <file>\`.`,
  );
}

function checkHeader(line: unknown): TraceHeader {
  const header = Object(line) as TraceHeader;
  if (header.format !== TRACE_FORMAT || !Number.isInteger(header.version) || header.version < 1) {
    throw new TraceError(NOT_A_TRACE);
  }
  if (header.version > TRACE_VERSION) {
    throw new TraceError(
      `The trace has format version ${header.version}, and this procsync reads up to version ${TRACE_VERSION}. Update procsync.`,
    );
  }
  if (
    typeof header.system !== 'string' ||
    !(header.seed === null || Number.isInteger(header.seed))
  ) {
    throw damagedTrace('its header has no system or no seed');
  }
  return header;
}

function areFields(fields: unknown): fields is string[] {
  return Array.isArray(fields) && fields.every((field) => /^[a-z]\w*$/i.test(String(field)));
}
