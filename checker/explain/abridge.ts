import { plural } from '../../streams/report/text.js';
import type { Scene } from './scene.js';

const FIRST_SHOWN = 20;
const LAST_SHOWN = 60;
const LONGEST_ROUND = 12;
/** Fewer rounds than this are shown in full. */
const LEAST_ROUNDS = 4;

/** Folds what repeats, and leaves out the middle of a schedule that is still long. */
export function abridged(all: readonly Scene[]): Scene[] {
  const scenes = foldRounds(foldLines(foldBoot(all)));
  const hidden = scenes.length - FIRST_SHOWN - LAST_SHOWN;
  if (hidden <= 1) return scenes;
  const gap = aside(
    scenes[FIRST_SHOWN - 1]!,
    `${plural(hidden, 'line')} left out; --html shows all`,
  );
  return scenes.toSpliced(FIRST_SHOWN, hidden, gap);
}

function foldBoot(all: readonly Scene[]): Scene[] {
  const first = all.find(({ foldsInto }) => foldsInto !== undefined);
  return all.flatMap((scene) => {
    if (scene.foldsInto === undefined) return scene;
    return scene === first ? aside(scene, scene.foldsInto) : [];
  });
}

/** One line that comes again and again at one instant. */
function foldLines(all: readonly Scene[]): Scene[] {
  const scenes: Scene[] = [];
  for (let start = 0, end = 0; start < all.length; start = end) {
    const first = all[start]!;
    while (isAlike(first, all[end]) && all[end]!.time === first.time) end++;
    const count = end - start;
    scenes.push(count > 1 ? { ...first, text: `${first.text} (${count} times)` } : first);
  }
  return scenes;
}

/** The rounds of a loop. Its first and its last are shown. */
function foldRounds(all: readonly Scene[]): Scene[] {
  const scenes: Scene[] = [];
  for (let at = 0; at < all.length;) {
    const { length, rounds } = loopAt(all, at);
    scenes.push(...all.slice(at, at + length));
    if (rounds > 1) {
      const what = length === 1 ? 'that line comes' : `those ${length} lines come`;
      scenes.push(aside(scenes.at(-1)!, `${what} ${plural(rounds - 2, 'more time')}`));
    }
    at += length * Math.max(1, rounds - 1);
  }
  return scenes;
}

/** The shortest loop that starts at a scene, or else that scene alone. */
function loopAt(all: readonly Scene[], start: number): { length: number; rounds: number } {
  for (let length = 1; length <= LONGEST_ROUND; length++) {
    let end = start + length;
    while (end < all.length && isAlike(all[end]!, all[end - length])) end++;
    const rounds = Math.floor((end - start) / length);
    if (rounds >= LEAST_ROUNDS) return { length, rounds };
  }
  return { length: 1, rounds: 1 };
}

function isAlike(a: Scene, b: Scene | undefined): boolean {
  return a.thread === b?.thread && a.text === b.text;
}

function aside({ time }: Scene, text: string): Scene {
  return { time, thread: null, text };
}
