import { SeededChooser } from '../../actors/runtime/chooser.js';
import { MAX_STEPS } from '../search/bounds.js';
import { Following } from '../search/following.js';
import { Sampler } from '../search/sampler.js';
import type { Move, Policy, Question } from '../search/step.js';
import { Walk, type Ground } from '../search/walk.js';

/** Consecutive moves of one agent. */
interface Run {
  readonly agent: number;
  readonly isSlow: boolean;
  readonly isPass: boolean;
  readonly length: number;
}

/** A schedule in a form that still means something after an edit. */
interface Script {
  readonly runs: readonly Run[];
  /** `undefined` stands for the default. */
  readonly answers: readonly (readonly [source: string, value: number | undefined])[];
}

/** Shrinking stops after so many steps of execution, and keeps what it has. */
const STEP_BUDGET = 1_000_000;
const SAMPLES_ON_TIME = 300;
const EXTRA_STEPS = 10_000;

/** Follows a script as far as the model allows, and takes the default after that. */
class Scripted implements Policy {
  private run = 0;
  private done = 0;
  private readonly answers: Script['answers'][number][];

  constructor(private readonly script: Script) {
    this.answers = [...script.answers];
  }

  move(moves: readonly Move[]): number {
    for (let run; (run = this.script.runs[this.run]); this.run++, this.done = 0) {
      if (this.done === run.length) continue;
      const { agent, isPass } = run;
      const index = moves.findIndex((move) =>
        isPass ? move.kind === 'pass' : move.agent === agent,
      );
      // Steps that an edit left over come before the clock moves on.
      if (index < 0 && isPass) return 0;
      if (index < 0) continue;
      this.done++;
      return index;
    }
    return 0;
  }

  answer({ kind, source, options, least, most }: Question): number {
    const at = this.answers.findIndex(([asker]) => asker === `${kind} ${source}`);
    const value = at < 0 ? undefined : this.answers.splice(at, 1)[0]![1];
    return value !== undefined && value >= least && value <= most ? value : options[0]!;
  }
}

/**
 * Looks for a simpler schedule that fails in the same way: with less slowness and fewer unusual
 * values, then fewer switches, then fewer steps. It yields the best so far after each execution.
 */
export function* shrink(ground: Ground, failing: Walk): Generator<Walk, void> {
  // A long default schedule fails by its length, and each edit would cost all of it.
  if (failing.deviations.length === 0 && failing.steps.length > EXTRA_STEPS) return;
  let best = failing;
  let budget = STEP_BUDGET;
  // An edit that does away with the failure would otherwise run on to the horizon, however far.
  const stepLimit = Math.min(
    ground.knowledge.stepLimit ?? MAX_STEPS,
    2 * failing.steps.length + EXTRA_STEPS,
  );
  const knowledge = { ...ground.knowledge, stepLimit };
  function* attempt(policy: Policy, learn?: (walk: Walk) => void): Generator<Walk, boolean> {
    const walk = new Walk({ ...ground, knowledge }, policy).run();
    learn?.(walk);
    budget -= Math.max(walk.steps.length, walk.execution.steps) + 50;
    const isBetter = walk.failure?.kind === failing.failure!.kind && isSimpler(walk, best);
    yield isBetter ? (best = walk) : best;
    return isBetter;
  }
  yield* attempt(new Following([]));
  // Edits seldom do away with slow code, but a few samples without it often fail just the same.
  const sampler = new Sampler(new SeededChooser(1));
  for (
    let left = SAMPLES_ON_TIME;
    left > 0 && best.hasBeenSlow && budget > STEP_BUDGET / 2;
    left--
  ) {
    const sample = sampler.next();
    yield* attempt(onTime(sample), (walk) => sampler.learn(walk, sample));
  }
  for (let hasShrunk = true; hasShrunk;) {
    hasShrunk = false;
    for (const edit of EDITS) {
      let script = scriptOf(best);
      for (
        let at = Math.max(script.runs.length, script.answers.length);
        at >= 0 && budget > 0;
        at--
      ) {
        const edited = edit(script, at);
        if (!edited || !(yield* attempt(new Scripted(edited)))) continue;
        script = scriptOf(best);
        hasShrunk = true;
      }
    }
  }
}

function onTime(policy: Policy): Policy {
  return {
    move: (moves) =>
      policy.move(moves.length > 1 && moves.at(-1)!.kind === 'slow' ? moves.slice(0, -1) : moves),
    answer: (question) => policy.answer(question),
    stepped: (step) => policy.stepped?.(step),
  };
}

const EDITS: readonly ((script: Script, at: number) => Script | undefined)[] = [
  function resetAnswer({ runs, answers }, at) {
    const [source, value] = answers[at] ?? [];
    return value === undefined
      ? undefined
      : { runs, answers: answers.with(at, [source!, undefined]) };
  },
  function keepTime({ runs, answers }, at) {
    const run = runs[at];
    if (!run?.isSlow) return undefined;
    return { runs: runs.with(at, { ...run, isSlow: false, isPass: true }), answers };
  },
  function dropAgent({ runs, answers }, at) {
    const agent = runs[at]?.agent;
    if (runs.findIndex((run) => run.agent === agent) !== at) return undefined;
    return { runs: runs.filter((run) => run.agent !== agent), answers };
  },
  function dropRun({ runs, answers }, at) {
    return at < runs.length ? { runs: runs.toSpliced(at, 1), answers } : undefined;
  },
  function joinEarlier({ runs, answers }, at) {
    const earlier = runs.findLastIndex(({ agent }, i) => i < at && agent === runs[at]?.agent);
    if (earlier < 0) return undefined;
    return { runs: runs.toSpliced(at, 1).toSpliced(earlier + 1, 0, runs[at]!), answers };
  },
  function joinLater({ runs, answers }, at) {
    const later = runs.findIndex(({ agent }, i) => i > at && agent === runs[at]?.agent);
    if (later < 0) return undefined;
    return { runs: runs.toSpliced(later, 0, runs[at]!).toSpliced(at, 1), answers };
  },
  function shorten({ runs, answers }, at) {
    const run = runs[at];
    if (!run || run.length < 2) return undefined;
    return { runs: runs.with(at, { ...run, length: run.length >> 1 }), answers };
  },
];

function scriptOf({ steps, answers }: Walk): Script {
  const runs: { -readonly [Key in keyof Run]: Run[Key] }[] = [];
  for (const { agent, kind } of steps) {
    const last = runs.at(-1);
    const [isSlow, isPass] = [kind === 'slow', kind === 'pass'];
    if (last?.agent === agent) last.length++;
    else runs.push({ agent, isSlow, isPass, length: 1 });
  }
  return {
    runs,
    answers: answers.map(([{ kind, source, options }, value]) => [
      `${kind} ${source}`,
      value === options[0] ? undefined : value,
    ]),
  };
}

function isSimpler(a: Walk, b: Walk): boolean {
  const [mine, theirs] = [costOf(a), costOf(b)];
  const differing = mine.findIndex((cost, i) => cost !== theirs[i]);
  return differing >= 0 && mine[differing]! < theirs[differing]!;
}

function costOf({ steps, answers, deviations }: Walk): number[] {
  const slowness = steps.filter(({ kind }) => kind === 'slow').length;
  const unusual = answers.filter(([{ options }, value]) => value !== options[0]).length;
  const switches = steps.filter(({ agent }, i) => i > 0 && agent !== steps[i - 1]!.agent).length;
  return [slowness + unusual, switches, steps.length, deviations.length];
}
