import { formatTime } from '../../base/time.js';
import type { Measured } from '../result.js';
import { bullet, plural, printable, type Medium } from './text.js';

const FIRST_LINES = 400;
const LAST_LINES = 100;

/** What a program in C printed. Each line has its time, and where there are several cores, its thread. */
export function reportPrinted(result: Measured, medium: Medium): string[] {
  const { printed = [], linesDropped = 0, processors } = result;
  if (printed.length === 0) return [];
  const hidden = Math.max(0, printed.length - FIRST_LINES - LAST_LINES);
  const shown = printed.toSpliced(FIRST_LINES, hidden);
  const times = shown.map(({ time }, i) => (time === shown[i - 1]?.time ? '' : formatTime(time)));
  const threads = shown.map(({ thread }) =>
    processors.length > 1 ? `${printable(thread)}  ` : '',
  );
  const [timeWidth, threadWidth] = [times, threads].map((all) =>
    Math.max(...all.map(({ length }) => length)),
  );
  const lines = shown.map(({ text }, i) => {
    const margin = `  ${times[i]!.padStart(timeWidth!)}  ${threads[i]!.padEnd(threadWidth!)}`;
    return medium.dim(margin) + printable(text.replaceAll('\t', '    '));
  });
  if (hidden > 0)
    lines.splice(
      FIRST_LINES,
      0,
      medium.dim(`  -- ${plural(hidden, 'more line')}, which --json has --`),
    );
  if (linesDropped > 0)
    lines.push(medium.dim(`  -- ${plural(linesDropped, 'later line')} not kept --`));
  return ['', medium.bold('Printed'), ...lines];
}

/** What the result of a program in C rests on. */
export function reportAssumptions(assumptions: readonly string[] = []): string[] {
  return assumptions.length === 0 ? [] : ['', 'It rests on', ...assumptions.flatMap(bullet)];
}
