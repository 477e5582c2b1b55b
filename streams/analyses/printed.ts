import type { Bus } from '../bus.js';
import type { PrintedLine } from '../measured.js';
import type { ThreadTable } from './threads.js';

const MOST_LINES = 100_000;
const LONGEST_LINE = 10_000;

/** Joins what each processor prints into lines. */
export class Printed {
  readonly lines: { -readonly [Key in keyof PrintedLine]: PrintedLine[Key] }[] = [];
  /** How many more there were. */
  dropped = 0;
  private readonly open = new Map<unknown, Printed['lines'][number]>();

  constructor(bus: Bus, threads: ThreadTable) {
    bus.on('print', ({ time, thread, text }) => {
      const processor = threads.find(thread)?.processor;
      for (const piece of text.replaceAll('\r', '').split(/(?<=\n)/)) {
        if (piece === '') continue;
        const line = this.open.get(processor) ?? this.begin({ time, thread, text: '' });
        line.text += piece.replace('\n', '');
        if (piece.endsWith('\n') || line.text.length >= LONGEST_LINE) this.open.delete(processor);
        else this.open.set(processor, line);
      }
    });
  }

  private begin(line: Printed['lines'][number]): Printed['lines'][number] {
    if (this.lines.length < MOST_LINES) this.lines.push(line);
    else this.dropped++;
    return line;
  }
}
