import { plural } from '../../streams/report/text.js';
import type { ScheduleEntry } from './schedule-entry.js';

const FIRST_SHOWN = 20;
const LAST_SHOWN = 60;
const LONGEST_ROUND = 12;
/** Fewer rounds than this are shown in full. */
const LEAST_ROUNDS = 4;

/** Folds what repeats, and leaves out the middle of a schedule that is still long. */
export function abridged(all: readonly ScheduleEntry[]): ScheduleEntry[] {
  const round = all.findIndex(({ startsRound }) => startsRound);
  if (round < 0) return shortened(foldBoot(all), FIRST_SHOWN, LAST_SHOWN);
  const wayIn = shortened(foldBoot(all.slice(0, round)), FIRST_SHOWN, LAST_SHOWN);
  return [...wayIn, ...shortened(all.slice(round), FIRST_SHOWN, 0)];
}

function shortened(all: readonly ScheduleEntry[], first: number, last: number): ScheduleEntry[] {
  const entries = foldRounds(foldLines(all));
  const hidden = entries.length - first - last;
  if (hidden <= 1) return entries;
  const gap = noteAt(entries[first - 1]!, `${plural(hidden, 'line')} left out; --html shows all`);
  return entries.toSpliced(first, hidden, gap);
}

function foldBoot(all: readonly ScheduleEntry[]): ScheduleEntry[] {
  const first = all.find(({ foldsInto }) => foldsInto !== undefined);
  return all.flatMap((entry) => {
    if (entry.foldsInto === undefined) return entry;
    return entry === first ? noteAt(entry, entry.foldsInto) : [];
  });
}

/** One line that comes again and again at one instant. */
function foldLines(all: readonly ScheduleEntry[]): ScheduleEntry[] {
  const entries: ScheduleEntry[] = [];
  for (let start = 0, end = 0; start < all.length; start = end) {
    const first = all[start]!;
    while (isAlike(first, all[end]) && all[end]!.time === first.time) end++;
    const count = end - start;
    entries.push(count > 1 ? { ...first, text: `${first.text} (${count} times)` } : first);
  }
  return entries;
}

/** The rounds of a loop. Its first and its last are shown. */
function foldRounds(all: readonly ScheduleEntry[]): ScheduleEntry[] {
  const entries: ScheduleEntry[] = [];
  for (let at = 0; at < all.length;) {
    const { length, rounds } = loopAt(all, at);
    entries.push(...all.slice(at, at + length));
    if (rounds > 1) {
      const what = length === 1 ? 'that line comes' : `those ${length} lines come`;
      entries.push(noteAt(entries.at(-1)!, `${what} ${plural(rounds - 2, 'more time')}`));
    }
    at += length * Math.max(1, rounds - 1);
  }
  return entries;
}

/** The shortest loop that starts at an entry, or else that entry alone. */
function loopAt(all: readonly ScheduleEntry[], start: number): { length: number; rounds: number } {
  for (let length = 1; length <= LONGEST_ROUND; length++) {
    let end = start + length;
    while (end < all.length && isAlike(all[end]!, all[end - length])) end++;
    const rounds = Math.floor((end - start) / length);
    if (rounds >= LEAST_ROUNDS) return { length, rounds };
  }
  return { length: 1, rounds: 1 };
}

function isAlike(a: ScheduleEntry, b: ScheduleEntry | undefined): boolean {
  return a.thread === b?.thread && a.text === b.text;
}

function noteAt({ time }: ScheduleEntry, text: string): ScheduleEntry {
  return { time, thread: null, text };
}
