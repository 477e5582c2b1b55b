import { CONFIG_KINDS } from '../../base/finding-kinds.js';
import { SEVERITIES, type Finding, type FindingSite } from '../finding.js';
import type { CallFrame } from '../../base/site.js';
import { formatTime } from '../../base/time.js';
import { excerpt, formatSite, paragraph, plural, table, type Medium } from './text.js';

const COLOURS = { error: 'red', warning: 'yellow', note: 'cyan' } as const;
const MOST_SHOWN = 20;

/** Each finding with its source lines and its cure, and then their totals. */
export function reportFindings(findings: readonly Finding[], medium: Medium): string[] {
  if (findings.length === 0) return [medium.green('No findings.')];
  const lines = findings
    .slice(0, MOST_SHOWN)
    .flatMap((finding) => [...reportFinding(finding, medium), '']);
  const totals = SEVERITIES.flatMap((severity) => {
    const { length } = findings.filter((each) => each.severity === severity);
    return length > 0 ? [plural(length, severity)] : [];
  });
  const rest =
    findings.length > MOST_SHOWN ? ` The first ${MOST_SHOWN} are shown; --json has all.` : '';
  return [...lines, medium.bold(`${totals.join(', ')}.`) + rest];
}

export function reportFinding(finding: Finding, medium: Medium): string[] {
  const { severity, kind, time, count, message, sites, causeSites = [], cure } = finding;
  const when = count > 1 ? `${plural(count, 'time')}, first at` : 'at';
  const moment = kind in CONFIG_KINDS ? '' : ` ${medium.dim(`${when} ${formatTime(time)}`)}`;
  const places = [...sites, ...causeSites].flatMap((site) => rowsOf(site, medium));
  return [
    `${medium[COLOURS[severity]](medium.bold(severity))} ${medium.bold(kind)}${moment}`,
    ...paragraph(message, '  '),
    ...table(places, 'lll').map((line, i) =>
      medium.dim(`    ${places[i]![0] === '' ? line.trimStart() : line}`),
    ),
    ...paragraph(`Cure: ${cure}`, '  '),
  ];
}

/** What stands before a caller's line in a call path. */
export function labelOfCaller({ function: name }: CallFrame): string {
  return name === undefined ? 'called from' : `called from ${name}`;
}

function rowsOf(site: FindingSite, medium: Medium): string[][] {
  const { thread = '', path = [] } = site;
  const row = (label: string, at: CallFrame): string[] => [
    label,
    formatSite(at, medium),
    excerpt(at, medium, 60),
  ];
  const [first, ...callers] = path;
  return [
    row(first?.function === undefined ? thread : `${thread} in ${first.function}`, site),
    ...callers.map((frame) => row(`  ${labelOfCaller(frame)}`, frame)),
  ];
}
