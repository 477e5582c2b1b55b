import { SeededChooser } from '../../actors/runtime/chooser.js';
import { MAX_STEPS } from '../search/bounds.js';
import { ReplayPolicy } from '../search/replay-policy.js';
import { Sampler } from '../search/sampler.js';
import type { Move, Policy, ChoicePoint } from '../search/step.js';
import { ControlledRun, type SearchContext } from '../search/controlled-run.js';

/** Consecutive moves of one agent. */
interface Stretch {
  readonly agent: number;
  readonly isSlow: boolean;
  readonly isPass: boolean;
  readonly length: number;
}

/** A schedule in a form that still means something after an edit. */
interface Script {
  readonly stretches: readonly Stretch[];
  /** `undefined` stands for the default. */
  readonly answers: readonly (readonly [source: string, value: number | undefined])[];
}

/** Shrinking stops after so many steps of execution, and keeps what it has. */
const STEP_BUDGET = 1_000_000;
const SAMPLES_ON_TIME = 300;
const EXTRA_STEPS = 10_000;

/** Follows a script as far as the model allows, and takes the default after that. */
class Scripted implements Policy {
  private stretch = 0;
  private done = 0;
  private readonly answers: Script['answers'][number][];

  constructor(private readonly script: Script) {
    this.answers = [...script.answers];
  }

  move(moves: readonly Move[]): number {
    for (
      let stretch;
      (stretch = this.script.stretches[this.stretch]);
      this.stretch++, this.done = 0
    ) {
      if (this.done === stretch.length) continue;
      const { agent, isPass } = stretch;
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

  answer({ kind, source, options, least, most }: ChoicePoint): number {
    const at = this.answers.findIndex(([asker]) => asker === `${kind} ${source}`);
    const value = at < 0 ? undefined : this.answers.splice(at, 1)[0]![1];
    return value !== undefined && value >= least && value <= most ? value : options[0]!;
  }
}

/**
 * Looks for a simpler schedule that fails in the same way: with less slowness and fewer unusual
 * values, then fewer switches, then fewer steps. It yields the best so far after each execution.
 */
export function* shrink(
  context: SearchContext,
  failing: ControlledRun,
  isAlike: (run: ControlledRun) => boolean = (run) => run.failure?.kind === failing.failure!.kind,
): Generator<ControlledRun, void> {
  // A long default schedule fails by its length, and each edit would cost all of it.
  if (failing.deviations.length === 0 && failing.steps.length > EXTRA_STEPS) return;
  let best = failing;
  let budget = STEP_BUDGET;
  // An edit that does away with the failure would otherwise run on to the horizon, however far.
  const stepLimit = Math.min(
    context.knowledge.stepLimit ?? MAX_STEPS,
    2 * failing.steps.length + EXTRA_STEPS,
  );
  const knowledge = { ...context.knowledge, stepLimit };
  function* attempt(
    policy: Policy,
    learn?: (run: ControlledRun) => void,
  ): Generator<ControlledRun, boolean> {
    const run = new ControlledRun({ ...context, knowledge }, policy).execute();
    learn?.(run);
    budget -= Math.max(run.steps.length, run.execution.steps) + 50;
    const isBetter = isAlike(run) && isSimpler(run, best);
    yield isBetter ? (best = run) : best;
    return isBetter;
  }
  yield* attempt(new ReplayPolicy([]));
  // Edits seldom do away with slow code, but a few samples without it often fail just the same.
  const sampler = new Sampler(new SeededChooser(1));
  for (
    let left = SAMPLES_ON_TIME;
    left > 0 && best.hasBeenSlow && budget > STEP_BUDGET / 2;
    left--
  ) {
    const sample = sampler.next();
    yield* attempt(onTime(sample), (run) => sampler.learn(run, sample));
  }
  for (let hasShrunk = true; hasShrunk;) {
    hasShrunk = false;
    for (const edit of EDITS) {
      let script = scriptOf(best);
      for (
        let at = Math.max(script.stretches.length, script.answers.length);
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
    answer: (choice) => policy.answer(choice),
    stepped: (step) => policy.stepped?.(step),
  };
}

const EDITS: readonly ((script: Script, at: number) => Script | undefined)[] = [
  function resetAnswer({ stretches, answers }, at) {
    const [source, value] = answers[at] ?? [];
    return value === undefined
      ? undefined
      : { stretches, answers: answers.with(at, [source!, undefined]) };
  },
  function dropAnswer({ stretches, answers }, at) {
    const [source, value] = answers[at] ?? [];
    const isBeforeOther = answers.some(
      ([asker, later], i) => i > at && asker === source && later !== undefined,
    );
    return value === undefined && isBeforeOther && source!.startsWith('choose')
      ? { stretches, answers: answers.toSpliced(at, 1) }
      : undefined;
  },
  function keepTime({ stretches, answers }, at) {
    const stretch = stretches[at];
    if (!stretch?.isSlow) return undefined;
    return { stretches: stretches.with(at, { ...stretch, isSlow: false, isPass: true }), answers };
  },
  function dropAgent({ stretches, answers }, at) {
    const agent = stretches[at]?.agent;
    if (stretches.findIndex((stretch) => stretch.agent === agent) !== at) return undefined;
    return { stretches: stretches.filter((stretch) => stretch.agent !== agent), answers };
  },
  function dropStretch({ stretches, answers }, at) {
    return at < stretches.length ? { stretches: stretches.toSpliced(at, 1), answers } : undefined;
  },
  function joinEarlier({ stretches, answers }, at) {
    const earlier = stretches.findLastIndex(
      ({ agent }, i) => i < at && agent === stretches[at]?.agent,
    );
    if (earlier < 0) return undefined;
    return {
      stretches: stretches.toSpliced(at, 1).toSpliced(earlier + 1, 0, stretches[at]!),
      answers,
    };
  },
  function joinLater({ stretches, answers }, at) {
    const later = stretches.findIndex(({ agent }, i) => i > at && agent === stretches[at]?.agent);
    if (later < 0) return undefined;
    return { stretches: stretches.toSpliced(later, 0, stretches[at]!).toSpliced(at, 1), answers };
  },
  function shorten({ stretches, answers }, at) {
    const stretch = stretches[at];
    if (!stretch || stretch.length < 2) return undefined;
    return { stretches: stretches.with(at, { ...stretch, length: stretch.length >> 1 }), answers };
  },
];

function scriptOf({ steps, answers }: ControlledRun): Script {
  const stretches: { -readonly [Key in keyof Stretch]: Stretch[Key] }[] = [];
  for (const { agent, kind } of steps) {
    const last = stretches.at(-1);
    const [isSlow, isPass] = [kind === 'slow', kind === 'pass'];
    if (last?.agent === agent) last.length++;
    else stretches.push({ agent, isSlow, isPass, length: 1 });
  }
  return {
    stretches,
    answers: answers.map(([{ kind, source, options }, value]) => [
      `${kind} ${source}`,
      value === options[0] ? undefined : value,
    ]),
  };
}

export function isSimpler(a: ControlledRun, b: ControlledRun): boolean {
  const [mine, theirs] = [costOf(a), costOf(b)];
  const differing = mine.findIndex((cost, i) => cost !== theirs[i]);
  return differing >= 0 && mine[differing]! < theirs[differing]!;
}

function costOf({ steps, answers, deviations }: ControlledRun): number[] {
  const slowness = steps.filter(({ kind }) => kind === 'slow').length;
  const unusual = answers.filter(([{ options }, value]) => value !== options[0]).length;
  const switches = steps.filter(({ agent }, i) => i > 0 && agent !== steps[i - 1]!.agent).length;
  return [slowness + unusual, switches, steps.length, deviations.length];
}
