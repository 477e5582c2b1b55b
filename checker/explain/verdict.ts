import { shrinkStuck } from './shrink-stuck.js';
import { boundsOf, lacksInterrupt } from './bounds.js';
import type { SystemDefinition } from '../../actors/system.js';
import { spellParameters } from '../../actors/timing/parameters.js';
import { worstFirst, type Finding } from '../../streams/finding.js';
import { isLasting } from '../search/extensions.js';
import type { ChartCoverage } from '../search/coverage.js';
import { ReplayPolicy } from '../search/replay-policy.js';
import { divergingStep, unrepeatable } from '../search/repeatability.js';
import { rerun } from './replay.js';
import { shrink } from './shrink.js';
import type { ScheduleEntry } from './schedule-writer.js';
import { keyOf, type SearchSummary, type Witness } from '../search/summary.js';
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
  /** How many distinct states were stored. It is 0 if the model's state could not be read. */
  readonly states: number;
  /** It passed, and no horizon applies: every state that can be reached was visited. */
  readonly forAllTime: boolean;
  /** The failure first, then each warning and note that any schedule gave. */
  readonly findings: readonly Finding[];
  /** What the search covered, and each limit that cut it. */
  readonly bounds: readonly string[];
  readonly coverage: readonly ChartCoverage[];
  /** Of a program in C: its stubs, and all else that the verdict rests on. */
  readonly assumptions?: readonly string[];
  /** On a failure: the token for `run --replay`, what it relies on, and its steps. */
  readonly replay?: string;
  readonly needs?: readonly string[];
  readonly schedule?: readonly ScheduleEntry[];
}

/** Warnings of what was open at a cut, which a search for all time has decided. */
const UNDECIDED = new Set(['possibly-stuck', 'undecided-goal']);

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
  const { schedules, coverage, failure, unscheduled, overrun, isComplete, cuts, states } = summary;
  const result = {
    system: system.options.name,
    schedules,
    states: states?.count ?? 0,
    forAllTime: false,
    bounds: unscheduled
      ? []
      : boundsOf(system, { ...summary, knowledge: (failure ?? summary).knowledge }, shard),
    coverage,
    ...(system.compiled && { assumptions: system.compiled.assumptions }),
  };
  if (unscheduled) return { ...result, verdict: 'failed', ...unscheduled };
  if (!failure) {
    const isClosed = isComplete && states?.outcome === 'closed';
    const isInDoubt =
      overrun ||
      cuts.endlessLoop ||
      cuts.unrepeated ||
      summary.hasUnshownStuck ||
      cuts.behindStub ||
      lacksInterrupt(summary);
    const isPassed = !isInDoubt && (isClosed || (isComplete && !cuts.steps && !summary.suspect));
    const forAllTime = isPassed && (isClosed || (!cuts.horizon && shard === undefined));
    const witnesses = summary.witnesses.filter(
      ({ about }) => !forAllTime || !UNDECIDED.has(about.kind),
    );
    return {
      ...result,
      verdict: isPassed ? 'passed' : 'inconclusive',
      forAllTime,
      findings: [...(overrun ? [overrun] : []), ...(yield* witnessedFindings(system, witnesses))],
    };
  }
  const context = contextOf(system, failure.knowledge);
  const found = new ControlledRun(context, new ReplayPolicy(failure.deviations)).execute();
  let best = found;
  const isStuck = failure.knowledge.stuck !== undefined;
  if (isStuck && best.failure && !isSpent()) best = yield* shrinkStuck(found, isSpent);
  for (best of best.failure && !isStuck && !isSpent() ? shrink(context, best) : []) {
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
    best.context.knowledge,
    run.deviations,
    run.steps,
    spellParameters(system.parameters),
  );
  return { ...result, verdict: 'failed', findings, replay, needs, schedule };
}

/** A search captures no source lines, so each schedule that gave a warning or a note is run once more. */
function* witnessedFindings(
  system: SystemDefinition,
  witnesses: readonly Witness[],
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
