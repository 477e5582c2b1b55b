import { plainMessage, type ObjectMessage } from '../streams/object-message.js';

/** Messages past this many different ones are written out each time, so that memory stays flat. */
const MOST_NUMBERED = 50_000;

/** How many events came since the line before, and a message or the number of an earlier one. */
type Line = readonly [events: number, message: ObjectMessage | number];

export interface LoggedMessage {
  /** The index of the trace's last event before it. */
  readonly index: number;
  readonly message: ObjectMessage;
}

/** Encodes `messages$` as JSON Lines. A page gets them beside its trace, which has only events. */
export class MessageLogWriter {
  private readonly numbers = new Map<string, number>();
  private events = 0;

  /** `events` is how many the trace has so far. */
  lineOf(message: ObjectMessage, events: number): string {
    const { numbers } = this;
    const json = JSON.stringify(plainMessage(message));
    const line = `[${events - this.events},${numbers.get(json) ?? json}]`;
    if (numbers.size < MOST_NUMBERED && !numbers.has(json)) numbers.set(json, numbers.size);
    this.events = events;
    return line;
  }
}

/** Decodes such a log a chunk at a time. Each chunk ends with a line end. */
export class MessageLogReader {
  private readonly numbered: ObjectMessage[] = [];
  private index = -1;

  read(chunk: string): LoggedMessage[] {
    const lines = JSON.parse(`[${chunk.trimEnd().replaceAll('\n', ',')}]`) as Line[];
    return lines.map(([events, cell]) => {
      if (typeof cell !== 'number') this.numbered.push(cell);
      const message = typeof cell === 'number' ? this.numbered[cell]! : cell;
      return { index: (this.index += events), message };
    });
  }
}
