import type { Action, Model, Oracle, Outcome, ActionBatch } from './model.js';

/** A step, and which of the permitted things came of it. */
export interface ChosenStep<Act extends Action> {
  readonly step: ActionBatch<Act>;
  readonly choices: readonly number[];
}

export interface Branch<Act extends Action> extends ChosenStep<Act> {
  readonly outcome: Outcome;
}

export function playChosen<Act extends Action>(
  oracle: Oracle<Act>,
  { step, choices }: ChosenStep<Act>,
): Outcome {
  let asked = 0;
  return oracle.play(step, () => choices[asked++] ?? 0);
}

/** Actors cannot be copied, so a situation is reached again from the start. */
export function replayed<Act extends Action>(
  oracle: Oracle<Act>,
  history: readonly ChosenStep<Act>[],
): Oracle<Act> {
  for (const chosen of history) playChosen(oracle, chosen);
  return oracle;
}

/** Everything that may come of `step` after `history`, with our own branch first. */
export function branchesOf<Act extends Action>(
  model: Model<Act>,
  history: readonly ChosenStep<Act>[],
  step: ActionBatch<Act>,
): Branch<Act>[] {
  const branches: Branch<Act>[] = [];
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
    branches.push({ step, choices, outcome });
  }
  return branches;
}
