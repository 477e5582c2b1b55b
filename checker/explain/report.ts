import { reportFindings } from '../../streams/report/findings.js';
import { reportAssumptions } from '../../streams/report/printed.js';
import { bullet, plural, printable, table, type Medium } from '../../streams/report/text.js';
import type { ChartCoverage } from '../search/coverage.js';
import { scheduleTable } from './schedule-table.js';
import type { CheckResult } from './verdict.js';

const TO_GO_FURTHER =
  'To go further, raise --budget or a limit that is named here, lower --until, or let --time be exact.';

/** What `procsync check` prints. `replayWith` is the command that takes a token. */
export function reportCheck(
  result: CheckResult,
  medium: Medium,
  replayWith: (token: string) => string,
  toGoFurther: string = TO_GO_FURTHER,
): string[] {
  const { verdict, schedules, findings, bounds, replay } = result;
  const sampled = plural(schedules, 'schedule');
  const count = result.states > 0 ? `${sampled} and ${plural(result.states, 'state')}` : sampled;
  const extent = result.forAllTime && result.states > 0 ? 'for all time, within' : 'within';
  const headline = {
    failed: `${medium.red(medium.bold('failed'))} after ${sampled}`,
    passed: `${medium.green(medium.bold('passed'))}: no failure in a complete search of ${count}, ${extent} these bounds`,
    inconclusive: `${medium.yellow(medium.bold('inconclusive'))}: no failure in ${count}, but the search is not complete`,
  }[verdict];
  const lines = [`${medium.bold(printable(result.system))}: ${headline}`];
  if (verdict === 'failed') lines.push(...reportSchedule(result, medium));
  else if (bounds.length > 0)
    lines.push('', 'Bounds', ...bounds.flatMap(bullet), ...coverageLine(result.coverage));
  if (verdict === 'inconclusive' && toGoFurther) lines.push('', toGoFurther);
  lines.push(...reportAssumptions(result.assumptions), '', ...reportFindings(findings, medium));
  if (replay) lines.push('', 'To run this schedule again:', `  ${printable(replayWith(replay))}`);
  return lines;
}

/** A failing schedule, with a column for each thread, and what it relies on. */
export function reportSchedule(
  { schedule = [], needs = [], findings }: Pick<CheckResult, 'schedule' | 'needs' | 'findings'>,
  medium: Medium,
): string[] {
  const sites = findings.flatMap((finding) => finding.sites);
  const lines = schedule.length > 0 ? ['', ...scheduleTable(schedule, sites, medium)] : [];
  return needs.length > 0 ? [...lines, '', 'It needs', ...needs.flatMap(bullet)] : lines;
}

/** Every state and transition that no schedule reached. */
export function reportCoverage(coverage: readonly ChartCoverage[], medium: Medium): string[] {
  return coverage.flatMap(({ machine, states, transitions }) => [
    '',
    `${medium.bold(machine)}: ${share(states)} states, ${share(transitions)} transitions`,
    ...[...states.missed.map((state) => `state ${state}`), ...transitions.missed].map((name) =>
      medium.dim(`  not reached: ${name}`),
    ),
  ]);
}

function coverageLine(coverage: readonly ChartCoverage[]): string[] {
  if (coverage.length === 0) return [];
  const rows = coverage.map(({ machine, states, transitions }) => [
    machine,
    share(states),
    share(transitions),
  ]);
  return [
    '',
    ...table(
      [
        ['Reached', 'states', 'transitions'],
        ...rows.map(([machine, ...rest]) => [`  ${machine}`, ...rest]),
      ],
      'lrr',
    ),
  ];
}

function share({ reached, missed }: ChartCoverage['states']): string {
  return `${reached.length}/${reached.length + missed.length}`;
}
