import type { Action, Model, Oracle, Outcome, Step } from './model.js';

/** A step, and which of the permitted things came of it. */
export interface Turn<Act extends Action> {
  readonly step: Step<Act>;
  readonly choices: readonly number[];
}

export interface Way<Act extends Action> extends Turn<Act> {
  readonly outcome: Outcome;
}

export function playTurn<Act extends Action>(
  oracle: Oracle<Act>,
  { step, choices }: Turn<Act>,
): Outcome {
  let asked = 0;
  return oracle.play(step, () => choices[asked++] ?? 0);
}

/** Actors cannot be copied, so a situation is reached again from the start. */
export function replayed<Act extends Action>(
  oracle: Oracle<Act>,
  history: readonly Turn<Act>[],
): Oracle<Act> {
  for (const turn of history) playTurn(oracle, turn);
  return oracle;
}

/** Everything that may come of `step` after `history`, with our own way first. */
export function waysOf<Act extends Action>(
  model: Model<Act>,
  history: readonly Turn<Act>[],
  step: Step<Act>,
): Way<Act>[] {
  const ways: Way<Act>[] = [];
  const open: number[][] = [[]];
  for (const given of open) {
    const choices: number[] = [];
    const outcome = replayed(model.open(), history).play(step, (count) => {
      const choice = given[choices.length];
      if (choice === undefined) {
        for (let other = 1; other < count; other++) open.push([...choices, other]);
      }
      choices.push(choice ?? 0);
      return choice ?? 0;
    });
    ways.push({ step, choices, outcome });
  }
  return ways;
}
