import { formatTime } from '../../base/time.js';
import { plural } from '../../streams/report/text.js';
import {
  damagedTrace,
  EMPTY_TRACE,
  TraceError,
  TraceReader,
  type TraceEvent,
} from '../../streams/trace/reader.js';
import { Recording } from './recording.js';

/** More events than this would take a browser tab's memory. */
const MOST_EVENTS = 3_600_000;
/** In bytes. A browser's and Node's longest text is not much more. */
export const LARGEST_TRACE = 400e6;
const LONGEST_LINE = 50_000_000;

/** Builds a recording from a trace's text as it arrives, and keeps all that it can of a bad one. */
export class Loader {
  recording: Recording | undefined = undefined;
  /** Why the recording stops before the run's end, or why there is none. */
  fault: string | undefined = undefined;
  private readonly reader = new TraceReader();
  private rest = '';

  write(chunk: string): void {
    if (this.fault) return;
    const lines = (this.rest + chunk).split(chunk.includes('\r') ? /\r\n?|\n/ : '\n');
    this.rest = lines.pop()!;
    // The reader refuses this text in its own words, and with the line's number.
    if (this.rest.length > LONGEST_LINE) lines.push('A line that has no end.');
    try {
      for (const line of lines) this.read(line);
    } catch (error) {
      if (!(error instanceof TraceError)) throw error;
      this.fault = error.message;
    }
  }

  /** Takes whole lines of the message log, after the events that came before them. */
  writeMessages(chunk: string): void {
    if (this.recording) (this.recording.messageLog ??= []).push(chunk);
  }

  /** No more text will come. */
  close(): void {
    if (this.fault) return;
    this.write('\n');
    const { recording } = this;
    if (!recording) this.fault ??= EMPTY_TRACE;
    else if (!recording.end) {
      const where = recording.gaps.last
        ? `at ${formatTime(recording.endTime)}`
        : `after ${plural(recording.events.length, 'event')}`;
      this.fault = `The trace is cut short: it stops ${where}, before the end of its run.`;
    }
  }

  private read(line: string): void {
    const { reader } = this;
    const event = reader.read(line);
    if (event) this.add(event, this.recording!);
    else if (reader.header) this.recording ??= new Recording(reader.header);
  }

  private add(event: TraceEvent, recording: Recording): void {
    const count = recording.events.length;
    if (count === MOST_EVENTS) {
      throw new TraceError(
        `The trace is too long: only its first ${plural(count, 'event')} are shown. Run it again with a shorter --until.`,
      );
    }
    try {
      recording.add(event);
    } catch {
      throw damagedTrace(`event ${count} does not follow from those before it`);
    }
  }
}
