import { reportFindings } from '../streams/report/findings.js';
import {
  formatSite,
  paragraph,
  plural,
  printable,
  table,
  WIDTH,
  type Medium,
} from '../streams/report/text.js';
import type { Site } from '../streams/site.js';
import { formatTime } from '../streams/time.js';
import type { ChartCoverage } from './coverage.js';
import type { Scene } from './story.js';
import type { CheckResult } from './verdict.js';

const FIRST_SHOWN = 20;
const LAST_SHOWN = 60;
const NARROWEST_COLUMN = 4;

/** What `procsync check` prints. `replayWith` is the command that takes a token. */
export function reportCheck(
  result: CheckResult,
  medium: Medium,
  replayWith: (token: string) => string,
): string[] {
  const { verdict, schedules, findings, bounds, replay } = result;
  const count = plural(schedules, 'schedule');
  const headline = {
    failed: `${medium.red(medium.bold('failed'))} after ${count}`,
    passed: `${medium.green(medium.bold('passed'))}: no failure in a complete search of ${count}`,
    inconclusive: `${medium.yellow(medium.bold('inconclusive'))}: no failure in ${count}, but the search is not complete`,
  }[verdict];
  const lines = [`${medium.bold(printable(result.system))}: ${headline}`];
  if (verdict === 'failed') lines.push(...reportSchedule(result, medium));
  else lines.push('', 'Bounds', ...bounds.flatMap(bullet), ...coverageLine(result.coverage));
  if (verdict === 'inconclusive')
    lines.push('', 'To go further, raise --budget, lower --until, or try --time exact.');
  lines.push('', ...reportFindings(findings, medium));
  if (replay) lines.push('', 'To run this schedule again:', `  ${printable(replayWith(replay))}`);
  return lines;
}

/** A failing schedule, with a column for each thread, and what it relies on. */
export function reportSchedule(
  { schedule = [], needs = [] }: Pick<CheckResult, 'schedule' | 'needs'>,
  medium: Medium,
): string[] {
  const lines = schedule.length > 0 ? ['', ...columns(schedule, medium)] : [];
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

function bullet(text: string): string[] {
  return paragraph(text, '    ').map((line, i) => (i === 0 ? `  - ${line.slice(4)}` : line));
}

function columns(all: readonly Scene[], medium: Medium): string[] {
  const scenes = abridged(all);
  const threads = [...new Set(scenes.flatMap(({ thread }) => thread ?? []))];
  const cells = scenes.map(({ text }) => printable(text));
  const natural = threads.map(
    (thread) =>
      Math.max(
        printable(thread).length,
        ...cells.map((cell, i) => (scenes[i]!.thread === thread ? cell.length : 0)),
      ) + 2,
  );
  // Each row has one entry, so in a crowded table an entry may run on under its neighbours.
  const widest = Math.max(
    NARROWEST_COLUMN,
    Math.floor((0.3 * WIDTH) / Math.max(1, threads.length - 1)),
  );
  const offsets = threads.map((_, column) =>
    natural.slice(0, column).reduce((sum, width) => sum + Math.min(width, widest), 0),
  );
  const place = (thread: string | null, text: string): string =>
    thread === null ? `-- ${text} --` : ' '.repeat(offsets[threads.indexOf(thread)]!) + text;
  const width = Math.max(
    0,
    ...scenes.map(({ thread }, i) => (thread === null ? 0 : place(thread, cells[i]!).length)),
  );
  const times = scenes.map(({ time }, i) => (time === scenes[i - 1]?.time ? '' : formatTime(time)));
  const timeWidth = Math.max(4, ...times.map((time) => time.length));
  const row = (time: string, text: string): string => `  ${time.padStart(timeWidth)}  ${text}`;
  const sites = scenes.flatMap(({ site }) => site ?? []);
  const nameOf = siteNamer(sites, medium);
  const siteWidth = Math.max(0, ...sites.map((site) => nameOf(site).length));
  return [
    ...headings(threads.map(printable), offsets).map((line, i) =>
      medium.bold(row(i === 0 ? 'time' : '', line)),
    ),
    ...scenes.map(({ thread, site, reason }, i) => {
      const line = site === undefined ? '' : nameOf(site);
      const notes = [
        medium.dim(line.padEnd(siteWidth)),
        reason === undefined ? '' : medium.cyan(printable(reason)),
      ];
      return row(
        times[i]!,
        `${place(thread, cells[i]!).padEnd(width)}  ${notes.join('  ')}`,
      ).trimEnd();
    }),
  ];
}

/** Names each line with as little of its file's path as tells the files apart. */
function siteNamer(sites: readonly Site[], medium: Medium): (site: Site) => string {
  const baseOf = (file: string): string => file.slice(file.lastIndexOf('/') + 1);
  const files = [...new Set(sites.map(({ file }) => file))];
  if (files.length === 1) return ({ line }) => `line ${line}`;
  const areBasesUnique = new Set(files.map(baseOf)).size === files.length;
  return (site) => formatSite(site, areBasesUnique ? { ...medium, path: baseOf } : medium);
}

/** Names at their columns. One that would touch its left neighbour moves down a line. */
function headings(names: readonly string[], offsets: readonly number[]): string[] {
  const lines: string[] = [];
  names.forEach((name, column) => {
    const offset = offsets[column]!;
    const free = lines.findIndex((line) => line.length < offset);
    const at = free < 0 ? lines.length : free;
    lines[at] = (lines[at] ?? '').padEnd(offset) + name;
  });
  return lines;
}

/** Folds a line that repeats, and leaves out the middle of a long schedule. */
function abridged(all: readonly Scene[]): Scene[] {
  const scenes: Scene[] = [];
  for (let i = 0; i < all.length;) {
    const first = all[i]!;
    const start = i;
    while (
      all[i]?.thread === first.thread &&
      all[i]!.text === first.text &&
      all[i]!.time === first.time
    )
      i++;
    scenes.push(i - start > 1 ? { ...first, text: `${first.text} (${i - start} times)` } : first);
  }
  const hidden = scenes.length - FIRST_SHOWN - LAST_SHOWN;
  if (hidden <= 1) return scenes;
  const gap = {
    time: scenes[FIRST_SHOWN - 1]!.time,
    thread: null,
    text: `${plural(hidden, 'line')} left out; --html shows all`,
  };
  return scenes.toSpliced(FIRST_SHOWN, hidden, gap);
}
