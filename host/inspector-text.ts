import { MOST_EVENTS } from '../inspector/recording/loader.js';

const LINES_IN_CHUNK = 20_000;

/** Gathers a trace's lines into chunks of text, as far as the page could show them. */
export class TraceText {
  private readonly full: string[] = [];
  private lines: string[] = [];
  private events = 0;

  /** Takes one line, without its line end. */
  readonly add = (line: string): void => {
    if (this.events > MOST_EVENTS) return;
    if (line.startsWith('[')) this.events++;
    if (this.lines.push(line) === LINES_IN_CHUNK) this.flush();
  };

  get chunks(): readonly string[] {
    this.flush();
    return this.full;
  }

  private flush(): void {
    if (this.lines.length > 0) this.full.push(`${this.lines.join('\n')}\n`);
    this.lines = [];
  }
}
