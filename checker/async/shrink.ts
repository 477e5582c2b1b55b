import type { Operation } from './operation.js';
import { following, type Plan, type Policy } from './plan.js';
import { Run, type RunContext } from './run.js';
import type { Driven } from './sandbox.js';
import { userSite } from './user-frames.js';

const MOST_RUNS = 3000;
const MOST_STEPS = 500_000;

/** Gives a run with the same failure, and with as few answers other than the default as it finds. */
export function* shrink(context: RunContext, found: Run, isSpent: () => boolean): Driven<Run> {
  const failure = failureOf(found);
  let [best, runs, steps] = [found, 0, 0];
  for (let last; last !== best;) {
    last = best;
    for (const policy of simplerThan(best)) {
      if (runs++ >= MOST_RUNS || steps >= MOST_STEPS || isSpent()) return best;
      const run = yield* new Run(context, policy).execute();
      steps += run.taken.length;
      if (!isSimpler(run, best) || failureOf(run) !== failure) continue;
      best = run;
      break;
    }
  }
  return best;
}

function failureOf({ ending }: Run): string {
  const site = ending && 'error' in ending ? userSite(ending.error ?? null) : undefined;
  return `${ending!.type} ${site?.file}:${site?.line}`;
}

function isSimpler(a: Run, b: Run): boolean {
  const [ours, theirs] = [costOf(a), costOf(b)];
  const at = ours.findIndex((cost, i) => cost !== theirs[i]);
  return at >= 0 && ours[at]! < theirs[at]!;
}

function costOf({ plan: { moves, lateness, choices }, taken }: Run): number[] {
  const answers = [...moves, ...lateness, ...choices].filter((answer) => answer > 0);
  return [answers.length, taken.length, answers.reduce((sum, answer) => sum + answer, 0)];
}

/** Policies that may give a simpler run, the boldest first. */
function* simplerThan({ plan, taken }: Run): Generator<Policy> {
  const deviations = (answers: readonly number[]): number[] =>
    answers.flatMap((answer, i) => (answer > 0 ? i : []));
  const changed = (part: keyof Plan, answers: readonly number[]): Policy =>
    following({ ...plan, [part]: answers });
  for (const part of ['moves', 'lateness', 'choices'] as const) {
    const at = deviations(plan[part]);
    for (let keep = 0; keep < at.length; keep = 2 * keep + 1)
      yield changed(part, plan[part].slice(0, at[keep]));
  }
  for (const part of ['choices', 'lateness', 'moves'] as const) {
    for (const i of deviations(plan[part]).toReversed()) {
      if (part === 'moves') yield inOrderOf(taken, plan, i + 1);
      yield changed(part, plan[part].with(i, 0));
      if (part === 'choices') yield inOrderOf(taken, { ...plan, choices: plan[part].with(i, 0) });
      if (plan[part][i]! > 1) yield changed(part, plan[part].with(i, plan[part][i]! - 1));
    }
  }
  // One move in another place may do what several did.
  const at = deviations(plan.moves);
  for (let keep = 0; keep < at.length - 1; keep++) {
    for (let i = (at[keep - 1] ?? -1) + 1; i < Math.min(taken.length, at.at(-1)! + 1); i++) {
      const before = Array.from({ length: i }, (_, j) => (j < at[keep]! ? plan.moves[j]! : 0));
      for (let move = 1; move <= 3; move++) yield changed('moves', [...before, move]);
    }
  }
}

/** Keeps the order of the operations that were `taken`, but takes the default at `defaultStep`. */
function inOrderOf(taken: readonly Operation[], plan: Plan, defaultStep?: number): Policy {
  const left = taken.map(({ key }, i) => ({ key, lateness: plan.lateness[i]! }));
  let lateness = 0;
  return {
    move(moves, step) {
      const offered = step === defaultStep ? moves.slice(0, 1) : moves;
      const at = left.findIndex(({ key }) => offered.some((move) => move.key === key));
      const [next] = at < 0 ? [] : left.splice(at, 1);
      lateness = next?.lateness ?? 0;
      const planned = plan.moves[step - 1] ?? 0;
      if (!next || offered[planned]?.key === next.key) return next ? planned : 0;
      return offered.findIndex(({ key }) => key === next.key);
    },
    lateness: (most) => Math.min(lateness, most),
    choose: following(plan).choose,
  };
}
