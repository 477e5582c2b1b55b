import type { SystemDefinition } from '../../actors/system.js';
import { spellParameters } from '../../actors/timing/parameters.js';
import { listOf } from '../../base/errors.js';
import { worstFirst, type Finding } from '../../streams/finding.js';
import { grouped, plural } from '../../streams/report/text.js';
import { formatTime } from '../../base/time.js';
import { FAIRNESS, MAX_STEPS, type TimeMode } from '../search/bounds.js';
import { isLasting } from '../search/extensions.js';
import type { ChartCoverage } from '../search/coverage.js';
import { ReplayPolicy } from '../search/replay-policy.js';
import { divergingStep, unrepeatable } from '../search/repeatability.js';
import { rerun } from './replay.js';
import { probeSteps } from '../search/retries.js';
import { shrink } from './shrink.js';
import type { ScheduleEntry } from './schedule-writer.js';
import { keyOf, type SearchSummary } from '../search/summary.js';
import { encodeToken } from '../search/token.js';
import { contextOf, ControlledRun } from '../search/controlled-run.js';

/**
 * `passed`: no failure in a search that is complete within its bounds. `inconclusive`: none so far,
 * but the budget is spent or another limit was reached.
 */
export type Verdict = 'failed' | 'passed' | 'inconclusive';

export interface CheckResult {
  readonly system: string;
  readonly verdict: Verdict;
  /** Every execution of the search. Those that shrink a failure or fetch its source lines come after. */
  readonly schedules: number;
  /** The failure first, then each warning and note that any schedule gave. */
  readonly findings: readonly Finding[];
  /** What the search covered, and each limit that cut it. */
  readonly bounds: readonly string[];
  readonly coverage: readonly ChartCoverage[];
  /** On a failure: the token for `run --replay`, what it relies on, and its steps. */
  readonly replay?: string;
  readonly needs?: readonly string[];
  readonly schedule?: readonly ScheduleEntry[];
}

const TIME_BOUNDS: Record<TimeMode, string> = {
  exact: 'Time is exact: only the order of what is due at one instant was varied.',
  near: 'Code was allowed to be slow once in each schedule, by at most one tick.',
  any: 'Code was allowed to be slow at every step.',
};

/**
 * Turns a search's summary into its result. It yields after each of the executions that this takes,
 * and shrinks a failure only until the budget `isSpent`.
 */
export function* conclude(
  system: SystemDefinition,
  summary: SearchSummary,
  isSpent: () => boolean,
  shard?: string,
): Generator<void, CheckResult> {
  const { schedules, coverage, failure, unscheduled, overrun, isComplete, cuts } = summary;
  const result = {
    system: system.options.name,
    schedules,
    bounds: boundsOf({ ...summary, knowledge: (failure ?? summary).knowledge }, shard),
    coverage,
  };
  if (unscheduled) return { ...result, verdict: 'failed', ...unscheduled, bounds: [] };
  if (!failure) {
    return {
      ...result,
      verdict: isComplete && !cuts.steps && !overrun ? 'passed' : 'inconclusive',
      findings: [...(overrun ? [overrun] : []), ...(yield* witnessedFindings(system, summary))],
    };
  }
  const context = contextOf(system, failure.knowledge);
  const found = new ControlledRun(context, new ReplayPolicy(failure.deviations)).execute();
  let best = found;
  for (best of best.failure && !isSpent() ? shrink(context, best) : []) {
    if (isSpent()) break;
    yield;
  }
  if (best !== found && !isLasting(best)) best = found;
  const [run, { findings, needs, schedule }] = rerun(system, best.schedule);
  const diverged = run.failure ? divergingStep(best, run) : Math.max(0, run.steps.length - 1);
  if (diverged !== undefined) {
    return {
      ...result,
      verdict: 'failed',
      findings: [unrepeatable(run, diverged, undefined)],
      bounds: [],
    };
  }
  const replay = encodeToken(
    failure.knowledge,
    run.deviations,
    run.steps,
    spellParameters(system.parameters),
  );
  return { ...result, verdict: 'failed', findings, replay, needs, schedule };
}

/** A search captures no source lines, so each schedule that gave a warning or a note is run once more. */
function* witnessedFindings(
  system: SystemDefinition,
  { witnesses }: SearchSummary,
): Generator<void, Finding[]> {
  const told = new Map<string, Finding>();
  for (const { about, schedule } of witnesses) {
    if (told.has(keyOf(about))) continue;
    for (const finding of rerun(system, schedule)[0].execution.runtime.analyses.findings.list()) {
      const key = keyOf(finding);
      if (!told.has(key) && witnesses.some((witness) => keyOf(witness.about) === key))
        told.set(key, finding);
    }
    yield;
  }
  return [...told.values()].sort(worstFirst);
}

function boundsOf(
  { knowledge, cuts, delays, isComplete }: SearchSummary,
  shard: string | undefined,
): string[] {
  const { stepLimit = MAX_STEPS } = knowledge;
  const counted = (counts: Map<string, number>, noun: string): string =>
    listOf([...counts].map(([source, count]) => `${plural(count, noun)} of ${source}`));
  return [
    shard !== undefined &&
      `This is shard ${shard}: the search is complete only when every shard's is.`,
    cuts.steps &&
      `A schedule was cut after ${plural(stepLimit, 'step')}, so the search cannot pass; --step-limit raises that.`,
    !isComplete &&
      !cuts.steps &&
      delays > 0 &&
      `Within these bounds, each schedule with at most ${plural(delays, 'delay')} was tried; the rest were sampled.`,
    TIME_BOUNDS[knowledge.time],
    cuts.horizon &&
      `Each schedule was cut at ${formatTime(knowledge.horizon)}; --until moves that.`,
    cuts.horizon &&
      cuts.followed > 0 &&
      `Past that time there are only samples: ${plural(cuts.followed, 'schedule')} went on to where a run ends.`,
    cuts.phases.size > 0 && `Phases were sampled: ${counted(cuts.phases, 'phase')}.`,
    cuts.ranges.size > 0 && `Ranges were sampled: up to ${counted(cuts.ranges, 'value')}.`,
    cuts.polls.size > 0 &&
      `A poll of ${listOf([...cuts.polls].sort())} was taken for endless if it went round for ${plural(probeSteps(stepLimit, 1), 'step')}, or ${grouped(probeSteps(stepLimit, Infinity))} on later visits to its line; --step-limit raises both.`,
    cuts.fairness &&
      `Nothing that could run was passed over for more than ${plural(FAIRNESS, 'step')} of each rival.`,
    cuts.directAccess &&
      'All that a thread did to a view, or to an object in a shared variable, between two calls was one step.',
    'Only what threads share through procsync was seen: a plain variable is invisible.',
  ].filter((line) => line !== false);
}
