import { SeededChooser } from '../../actors/runtime/chooser.js';
import { following } from './plan.js';
import { Run, type RunContext } from './run.js';
import type { Driven } from './sandbox.js';

/** Other sequences for `Math.random()`: one that is low, one that is high, and some that are even. */
const RANDOM_RANGES = [
  [0, 0.001],
  [0.999, 1],
  [0, 1],
  [0, 1],
] as const;

/** The step at which two runs with the same answers differ, if they do. The start is step 0. */
export function partingStep(a: Run, b: Run): number | undefined {
  const step = a.fingerprints.findIndex((fingerprint, i) => fingerprint !== b.fingerprints[i]);
  if (step >= 0) return step;
  const endsAlike = a.taken.length === b.taken.length && a.ending!.type === b.ending!.type;
  return endsAlike ? undefined : a.taken.length;
}

/** Runs the same schedule once more. */
export function repeat(context: RunContext, { plan }: Run): Driven<Run> {
  return new Run(context, following(plan)).execute();
}

/** Runs the same schedule with other random numbers, and gives a run that they made different. */
export function* repeatWithOtherNumbers(context: RunContext, run: Run): Driven<Run | undefined> {
  for (const [seed, [least, most]] of RANDOM_RANGES.entries()) {
    const chance = new SeededChooser(seed + 1);
    const random = (): number => least + chance.fraction() * (most - least);
    const other = yield* new Run(context, following(run.plan), random).execute();
    if (partingStep(run, other) !== undefined) return other;
  }
  return undefined;
}
