const LINES_IN_CHUNK = 20_000;

/** Gathers lines into pieces of text, each of which ends with a line end. */
export class Chunks {
  private readonly full: string[] = [];
  private lines: string[] = [];

  readonly add = (line: string): void => {
    if (this.lines.push(line) === LINES_IN_CHUNK) this.flush();
  };

  /** Gives all chunks so far. */
  flush(): readonly string[] {
    if (this.lines.length > 0) this.full.push(`${this.lines.join('\n')}\n`);
    this.lines = [];
    return this.full;
  }
}
