import { figureOf, FIGURES, idsOf, type SweepResult } from '../timing/sweep.js';
import { printable } from './text.js';

/** RFC 4180, with a row for each value. Times are in nanoseconds. */
export function sweepCsv({ parameter, rows, seeds, smallest }: SweepResult): string[] {
  const columns = FIGURES.flatMap((figure) =>
    idsOf(rows, figure).map((id) => [figure, id] as const),
  );
  const heading = [
    parameter,
    'seeds',
    'failed',
    'smallest',
    'errors',
    'warnings',
    'lost interrupts',
    ...columns.map(([figure, id]) => `${figure} ${id}${figure === 'worst' ? ' (ns)' : ''}`),
  ];
  const records = rows.map((row) => [
    row.value,
    seeds.length,
    row.failedSeeds.length,
    row.value === smallest,
    row.errors.join(' '),
    row.warnings.join(' '),
    row.lostInterrupts,
    ...columns.map(([figure, id]) => figureOf(row, figure, id) ?? ''),
  ]);
  return [heading, ...records].map((cells) => cells.map(csvCell).join(','));
}

function csvCell(cell: string | number | boolean): string {
  if (typeof cell !== 'string') return String(cell);
  // A spreadsheet would take these for the start of a formula.
  const text = printable(cell).replace(/^\s*[=+\-@]/, "'$&");
  return /[",;]|^\s|\s$/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}
