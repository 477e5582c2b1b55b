import { listOf } from '../../base/errors.js';
import { formatTime } from '../../base/time.js';
import { figureOf, idsOf, type Figure, type SweepResult, type SweepRow } from '../timing/sweep.js';
import { headedTable, percent } from './figures.js';
import { reportFinding } from './findings.js';
import { grouped, paragraph, plural, printable, type Medium } from './text.js';

/** How many spans and how many objects get a column. The files have all. */
const COLUMNS_SHOWN = 2;
const VALUES_NAMED = 10;

/** What `procsync run --sweep` prints. `commandFor` words how to repeat one of its runs. */
export function reportSweep(
  result: SweepResult,
  medium: Medium,
  commandFor: (row: SweepRow, seed: number) => string,
): string[] {
  const { system, parameter, rows, seeds } = result;
  const extent = `${plural(rows.length, 'value')} of ${parameter}, ${plural(seeds.length, 'seed')} each`;
  const lines = [
    `${medium.bold(printable(system))}: ${printable(extent)}`,
    '',
    ...sweepTable(result, medium),
  ];
  const clean = rows.findIndex(({ errors }) => errors.length === 0);
  const failing =
    clean < 0 ? rows.at(-1) : (rows[clean - 1] ?? rows.find(({ errors }) => errors.length > 0));
  if (failing) {
    lines.push(
      '',
      printable(`With ${parameter}=${failing.value}:`),
      ...reportFinding(failing.findings[0]!, medium),
      `  To see it: ${medium.cyan(printable(commandFor(failing, failing.failedSeeds[0]!)))}`,
    );
  }
  return [...lines, '', ...verdictOf(result, clean, medium)];
}

function sweepTable({ parameter, rows, seeds }: SweepResult, medium: Medium): string[] {
  const variety = (figure: Figure, id: string): number =>
    new Set(rows.flatMap((row) => figureOf(row, figure, id) ?? [])).size;
  const mostTelling = (figure: Figure): string[] =>
    idsOf(rows, figure)
      .sort((a, b) => variety(figure, b) - variety(figure, a))
      .slice(0, COLUMNS_SHOWN);
  const spans = mostTelling('worst');
  const objects = mostTelling('peak').filter((id, i) => i === 0 || variety('peak', id) > 1);
  const isLossy = rows.some(({ lostInterrupts }) => lostInterrupts > 0);
  const heading = [
    parameter,
    'failed',
    'load',
    ...(isLossy ? ['lost'] : []),
    ...spans.map((id) => `worst ${id}`),
    ...objects.flatMap((id) => [`peak ${id}`, 'refusals']),
    'findings',
  ];
  const cellsOf = (row: SweepRow): string[] => {
    const cell = (figure: Figure, id: string, format: (value: number) => string): string => {
      const value = figureOf(row, figure, id);
      return value === undefined ? '-' : format(value);
    };
    const loads = Object.values(row.load);
    return [
      String(row.value),
      `${row.failedSeeds.length}/${seeds.length}`,
      loads.length === 0 ? '-' : percent(Math.max(...loads)),
      ...(isLossy ? [grouped(row.lostInterrupts)] : []),
      ...spans.map((id) => cell('worst', id, formatTime)),
      ...objects.flatMap((id) => [cell('peak', id, grouped), cell('refusals', id, grouped)]),
      [...row.errors, ...row.warnings.map((kind) => `(${kind})`)].join(' '),
    ];
  };
  return headedTable(heading, rows.map(cellsOf), `${'r'.repeat(heading.length - 1)}l`, medium);
}

function verdictOf({ parameter, rows }: SweepResult, clean: number, medium: Medium): string[] {
  if (clean < 0)
    return [medium.red(medium.bold(printable(`Every value of ${parameter} has an error.`)))];
  const { value } = rows[clean]!;
  const which = typeof value === 'number' ? 'smallest' : 'first';
  const verdict = `The ${which} with no error is ${parameter}=${value}.`;
  const later = rows
    .slice(clean)
    .flatMap((row) => (row.errors.length > 0 ? [String(row.value)] : []));
  const named = later.length > VALUES_NAMED ? [...later.slice(0, VALUES_NAMED), 'others'] : later;
  return [
    medium.green(medium.bold(printable(verdict))),
    ...(later.length > 0
      ? paragraph(`But there are errors after it, at ${listOf(named)}.`, '').map(medium.yellow)
      : []),
  ];
}
