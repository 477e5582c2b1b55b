import type { Spread } from '../../base/tally.js';
import { formatTime } from '../../base/time.js';
import { table, type Medium } from './text.js';

/** An indented table under a dim heading. With no rows there is no heading either. */
export function headedTable(
  heading: readonly string[],
  rows: readonly (readonly string[])[],
  align: string,
  medium: Medium,
): string[] {
  if (rows.length === 0) return [];
  return table([heading, ...rows], align).map(
    (line, i) => `  ${i === 0 ? medium.dim(line) : line}`,
  );
}

/** The cells under `least`, `mean` and `worst`. */
export function spreadCells(spread: Spread | null): string[] {
  return spread ? [spread.least, spread.mean, spread.worst].map(formatTime) : ['-', '-', '-'];
}

export function localName(id: string, processor: string): string {
  return id.startsWith(`${processor}.`) ? id.slice(processor.length + 1) : id;
}

export function percent(share: number): string {
  return `${(100 * share).toFixed(1)}%`;
}
