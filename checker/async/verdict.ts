import { listOf } from '../../base/errors.js';
import { grouped, plural } from '../../streams/report/text.js';
import type { Finding } from '../../streams/finding.js';
import type { CheckResult } from '../explain/verdict.js';
import { ReplayError } from '../search/token.js';
import { DEEPEST, MOST_LENGTHS } from './descent.js';
import { failureOf, realIo, tooLong, unrepeatable } from './findings.js';
import { EXTRA_ROUNDS, PROBE_STEPS } from './loops.js';
import { partingStep, repeatWithOtherNumbers } from './repeat.js';
import { BACKGROUND_STEPS, type Run, type RunContext } from './run.js';
import type { Driven } from './sandbox.js';
import { AsyncSearch, type Divergence } from './search.js';
import { shrink } from './shrink.js';
import { Story } from './story.js';
import { encodeScenarioToken, partingFrom, type ScenarioToken } from './token.js';

/** The part of a result that a search decides. `error` is what the scenario threw, if it did. */
export type Conclusion = Omit<CheckResult, 'system' | 'coverage' | 'states' | 'forAllTime'> & {
  readonly error?: unknown;
};

export interface Limits {
  readonly isSpent: () => boolean;
  /** Shrinking may go on a little past the budget. */
  readonly isOverdue: () => boolean;
}

/** Searches a scenario's schedules, and shrinks and tells a failure. */
export function* searchScenario(
  context: RunContext,
  seed: number,
  { isSpent, isOverdue }: Limits,
): Driven<Conclusion> {
  const search = new AsyncSearch(context, seed);
  yield* search.search(isSpent);
  const { schedules, stopper, divergence, cut, isComplete } = search;
  if (divergence) return yield* refusal(context, divergence, schedules);
  if (!stopper) {
    const verdict = isComplete ? 'passed' : 'inconclusive';
    return { verdict, schedules, findings: cut ? [tooLong(cut)] : [], bounds: boundsOf(search) };
  }
  const ending = stopper.ending!;
  if (ending.type === 'realIo')
    return { verdict: 'inconclusive', schedules, findings: [realIo(ending)], bounds: [] };
  const run = ending.type === 'spun' ? stopper : yield* shrink(context, stopper, isOverdue);
  const story = yield* new Story(context, run.plan).tell();
  if (partingStep(run, story.run) !== undefined)
    return yield* refusal(context, { run, other: story.run, isRandom: false }, schedules);
  const warnings = yield* dependenceOnChance(context, story.run);
  return { ...told(story, warnings), schedules, bounds: boundsOf(search) };
}

/** Runs the one schedule that a token names, or refuses it if the scenario no longer follows it. */
export function* replayScenario(context: RunContext, token: ScenarioToken): Driven<Conclusion> {
  const story = yield* new Story(context, token.plan).tell();
  const { run, schedule, needs } = story;
  const ending = run.ending!;
  const result = { schedules: 1, bounds: ['Only the schedule of the token was run.'] };
  if (ending.type === 'realIo')
    return { ...result, verdict: 'inconclusive', findings: [realIo(ending)] };
  const step = partingFrom(token, run);
  // The last step is the one that failed, so a cure may well make it differ.
  if (step !== undefined && step < token.length - 1) {
    const thrown =
      'error' in ending && ending.error instanceof Error
        ? ` This time it threw ${String(ending.error)}`
        : '';
    throw new ReplayError(
      `The scenario has changed since this token was made: they part ${step === 0 ? 'at the start' : `by step ${step} of ${token.length - 1}`}.${thrown && `${thrown}.`}`,
      'Run explore again for a new token.',
    );
  }
  if (ending.type === 'cut')
    return { ...result, verdict: 'inconclusive', findings: [tooLong(run)] };
  if (ending.type !== 'finished') return { ...result, ...told(story, []) };
  return { ...result, verdict: 'passed', findings: [], schedule, needs };
}

function told(story: Story, warnings: Finding[]): Omit<Conclusion, 'schedules' | 'bounds'> {
  const { run, schedule, needs } = story;
  const ending = run.ending!;
  return {
    verdict: 'failed',
    findings: [failureOf(story), ...warnings],
    replay: encodeScenarioToken(run),
    needs,
    schedule,
    ...('error' in ending && { error: ending.error }),
  };
}

function* dependenceOnChance(context: RunContext, run: Run): Driven<Finding[]> {
  const other = run.randomness && (yield* repeatWithOtherNumbers(context, run));
  return other
    ? [unrepeatable({ run, other, isRandom: true }, run.randomness!.site, 'warning')]
    : [];
}

function* refusal(
  context: RunContext,
  divergence: Divergence,
  schedules: number,
): Driven<Conclusion> {
  const story = divergence.isRandom ? yield* new Story(context, divergence.run.plan).tell() : null;
  const findings = [unrepeatable(divergence, story?.run.randomness?.site, 'error')];
  return { verdict: 'failed', schedules, findings, bounds: [] };
}

function boundsOf({ seen, loops, cut }: AsyncSearch): string[] {
  return [
    'Each io could complete at any point. Code between one io or timer and the next ran as Node runs it.',
    seen.hasTimers &&
      'Timers fired in the order of their deadlines. An io took time only where that reorders two timers.',
    seen.hasMoreLengths && `At most ${MOST_LENGTHS} lengths were tried for one io.`,
    loops.endless.size > 0 &&
      `What came round for ${plural(PROBE_STEPS, 'step')} was taken for endless: ${listOf([...loops.endless])}. It could overtake each other operation once, ${EXTRA_ROUNDS} more times in a schedule, and until another timer was due.`,
    seen.hasBackground &&
      `What kept coming round after the scenario had returned got ${plural(BACKGROUND_STEPS, 'more step')}, in one order.`,
    seen.isRandom &&
      'Math.random() gave one fixed sequence, and a few others on the first schedules.',
    cut !== undefined &&
      `A schedule was cut after ${plural(cut.taken.length, 'step')}, so the search cannot pass; stepLimit raises that.`,
    seen.isTooDeep &&
      `A schedule had over ${grouped(DEEPEST)} decisions, and the later ones were not varied, so the search cannot pass.`,
  ].filter((line) => line !== false);
}
