import type { Observable } from 'rxjs';
import { MessageLogWriter } from '../inspector/message-log.js';
import { MOST_EVENTS } from '../inspector/recording/loader.js';
import type { ObjectMessage } from '../streams/object-message.js';

const LINES_IN_CHUNK = 20_000;

/** A run as the page takes it, in chunks of whole lines. */
export interface RunText {
  readonly trace: readonly string[];
  /** None for a trace file. */
  readonly messages?: readonly string[] | undefined;
}

/** Gathers a run's trace and messages, as far as the page could show them. */
export class TextRecorder {
  private readonly traceLines = new Chunks();
  private readonly messageLines = new Chunks();
  private events = 0;

  /** For the run's option of the same name. */
  readonly trace = (line: string): void => {
    if (this.events > MOST_EVENTS) return;
    if (line.startsWith('[')) this.events++;
    this.traceLines.add(line);
  };

  /** For the run's option of the same name. */
  readonly observe = (_: unknown, messages$: Observable<ObjectMessage>): void => {
    const writer = new MessageLogWriter();
    messages$.subscribe((message) => {
      if (this.events <= MOST_EVENTS) this.messageLines.add(writer.lineOf(message, this.events));
    });
  };

  get text(): RunText {
    return { trace: this.traceLines.flush(), messages: this.messageLines.flush() };
  }
}

class Chunks {
  private readonly full: string[] = [];
  private lines: string[] = [];

  add(line: string): void {
    if (this.lines.push(line) === LINES_IN_CHUNK) this.flush();
  }

  /** Gives all chunks so far. */
  flush(): readonly string[] {
    if (this.lines.length > 0) this.full.push(`${this.lines.join('\n')}\n`);
    this.lines = [];
    return this.full;
  }
}
