// Two published schedulers, on the same ports and the same scheduling points as our search.
import type { SeededChooser } from '../../actors/runtime/chooser.js';
import type { Policy } from '../../checker/search/step.js';

/** Any thread that can run, with equal chance, at every step. */
export function plainRandom(random: SeededChooser): Policy {
  return { move: (moves) => random.pick(moves.length), answer: ({ options }) => options[0]! };
}

/** PCT with depth 3: random priorities, and two random steps at which the running thread drops to the bottom. */
export function pct(random: SeededChooser, length: number): Policy {
  const priorities: number[] = [];
  const drops = [random.pick(length), random.pick(length)];
  let steps = 0;
  return {
    move(moves) {
      const ranks = moves.map(({ agent }) => (priorities[agent] ??= random.fraction()));
      return ranks.indexOf(Math.max(...ranks));
    },
    answer: ({ options }) => options[0]!,
    stepped({ agent }) {
      const drop = drops.indexOf(steps++);
      if (drop >= 0) priorities[agent] = -1 - drop;
    },
  };
}
