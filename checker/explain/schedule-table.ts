import { fileName, formatSite, printable, WIDTH, type Medium } from '../../streams/report/text.js';
import type { Site } from '../../base/site.js';
import { formatTime } from '../../base/time.js';
import { abridged } from './abridge.js';
import type { ScheduleEntry } from './schedule-entry.js';

const NARROWEST_COLUMN = 4;

/** A schedule with a column for each thread. `nearby` are the lines that are printed beside it. */
export function scheduleTable(
  all: readonly ScheduleEntry[],
  nearby: readonly Site[],
  medium: Medium,
): string[] {
  const entries = abridged(all);
  const threads = [...new Set(entries.flatMap(({ thread }) => thread ?? []))];
  const cells = entries.map(({ text }) => printable(text));
  const natural = threads.map(
    (thread) =>
      Math.max(
        printable(thread).length,
        ...cells.map((cell, i) => (entries[i]!.thread === thread ? cell.length : 0)),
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
    ...entries.map(({ thread }, i) => (thread === null ? 0 : place(thread, cells[i]!).length)),
  );
  const times = entries.map(({ time }, i) =>
    time === entries[i - 1]?.time ? '' : formatTime(time),
  );
  const timeWidth = Math.max(4, ...times.map((time) => time.length));
  const row = (time: string, text: string): string => `  ${time.padStart(timeWidth)}  ${text}`;
  const sites = entries.flatMap(({ site }) => site ?? []);
  const nameOf = siteNamer([...sites, ...nearby], medium);
  const siteWidth = Math.max(0, ...sites.map((site) => nameOf(site).length));
  return [
    ...headings(threads.map(printable), offsets).map((line, i) =>
      medium.bold(row(i === 0 ? 'time' : '', line)),
    ),
    ...entries.map(({ thread, site, reason }, i) => {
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
  const files = [...new Set(sites.map(({ file }) => file))];
  if (files.length === 1) return ({ line }) => `line ${line}`;
  const areBasesUnique = new Set(files.map(fileName)).size === files.length;
  return (site) => formatSite(site, areBasesUnique ? { ...medium, path: fileName } : medium);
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
