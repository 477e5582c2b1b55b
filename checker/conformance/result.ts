import { literal, paragraph, PLAIN, plural, printable, table } from '../../streams/report/text.js';
import type { ChartCoverage } from '../search/coverage.js';
import { reportCoverage } from '../explain/report.js';
import type { Diagnosis, Outcome } from './model.js';

/** A path on which the implementation did what our machines would not. */
export interface ConformanceFailure extends Diagnosis {
  /** It ends with the step that went wrong. Give it as the option `path` to run it again. */
  readonly path: readonly string[];
  readonly expected: readonly string[];
  readonly actual: readonly string[];
}

export interface ConformanceResult {
  /** How many paths and steps were run, not counting those of shrinking. */
  readonly paths: number;
  readonly steps: number;
  /** What those paths reached of our statecharts. */
  readonly coverage: readonly ChartCoverage[];
  /** All of this as text. */
  readonly report: string;
}

/** An implementation departs from our machines. The message tells how, step by step. */
export class ConformanceError extends Error {
  override readonly name: string = 'ConformanceError';

  constructor(
    readonly result: ConformanceResult,
    readonly failure: ConformanceFailure,
    options?: ErrorOptions,
  ) {
    super(result.report, options);
  }
}

export type Totals = Omit<ConformanceResult, 'report'>;

interface Story extends ConformanceFailure {
  /** What came of each step before the last. */
  readonly outcomes: readonly Outcome[];
  readonly alternatives: readonly Outcome[];
  readonly isRepeatable: boolean;
}

export function reportPass(title: string, { paths, steps, coverage }: Totals): string {
  const headline = `The ${title} passed ${plural(paths, 'path')}, with ${plural(steps, 'step')} in all.`;
  return [headline, ...reportCoverage(coverage, PLAIN)].join('\n');
}

/** `options` are those of the call, which the reader needs to run the path again. */
export function reportFailure(title: string, entry: string, options: object, story: Story): string {
  const { kind, message, path, outcomes, expected, alternatives, actual } = story;
  const rows = path.map((step, i) => [`  ${i + 1}`, step, outcomes[i]?.join(', ') ?? '']);
  const verdict = [
    ...column('expected', expected),
    ...alternatives.flatMap((outcome) => column('or', outcome)),
    ...column('but', actual),
  ];
  const settings = Object.entries(options)
    .filter(([name, value]) => name !== 'path' && value !== undefined)
    .map(
      ([name, value]) =>
        `    ${typeof value === 'function' ? name : `${name}: ${printable(literal(value))}`},`,
    );
  return [
    `The ${title} fails at step ${path.length}: ${kind}`,
    '',
    ...table(rows, 'rll'),
    '',
    ...table(verdict, 'll'),
    '',
    ...paragraph(message, '  '),
    ...(story.isRepeatable ? [] : ['', ...paragraph(UNREPEATABLE, '  ')]),
    '',
    'To run this path again:',
    `  await ${entry}(create, {`,
    ...settings,
    '    path: [',
    ...path.map((step) => `      ${printable(literal(step))},`),
    '    ],',
    '  });',
  ].join('\n');
}

const UNREPEATABLE =
  'The same path passed when it was run again. Make a fresh instance in each call of create; if it answers through timers or a network, give settle or raise timeout.';

function column(heading: string, outcome: Outcome): string[][] {
  const clauses = outcome.length > 0 ? outcome : ['nothing happens'];
  return clauses.map((clause, i) => [i === 0 ? `  ${heading}` : '', clause]);
}
