import { availableParallelism } from 'node:os';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { getHeapStatistics } from 'node:v8';
import { checkOptions, oneOf, wholeNumber } from '../actors/runtime/options.js';
import { analysisSettingsOf, type SystemDefinition } from '../actors/system.js';
import { withParameters, withLearned, type GivenParameters } from '../actors/timing/parameters.js';
import { MAX_STEPS, TIME_MODES, type TimeMode } from '../checker/search/bounds.js';
import type { SearchSettings } from '../checker/search/executions.js';
import { Search } from '../checker/search/search.js';
import { mergeSummaries, type SearchSummary } from '../checker/search/summary.js';
import { conclude, type CheckResult } from '../checker/explain/verdict.js';
import { ModelError, show } from '../base/errors.js';
import type { ParameterValues } from '../streams/result.js';
import { MILLISECOND, parseTime, toTime, type Duration } from '../base/time.js';
import type { CompiledModel } from './load-model.js';
import { rerunMs } from './replay.js';
import { guardedSlice, NEVER_YIELDS, Overrun } from './watchdog.js';

export interface CheckOptions {
  /** How much real time the search may take. The default is `'30s'`. */
  readonly budget?: string;
  /** The horizon. By default it covers a model that ends, or else boot, a timeout and two periods. */
  readonly until?: Duration;
  /** Values for the model's parameters. A replay token carries them. */
  readonly parameters?: ParameterValues;
  /** Steers the sampling. The default is 1. */
  readonly seed?: number;
  /** How slow code may be. The default is `'near'`. */
  readonly time?: TimeMode;
  /** The most steps of one schedule. Past it the verdict is `inconclusive`. The default is 500,000. */
  readonly stepLimit?: number;
  /** `'2/4'` searches the second of four parts. Every shard must have the same seed. */
  readonly shard?: string;
  /** Ends the search early, with the result so far. */
  readonly signal?: AbortSignal;
}

/** What the command line adds. */
export interface CheckHooks {
  /** With it, a long search moves to worker threads, which load the model themselves. */
  readonly model?: CompiledModel;
  readonly jobs?: number;
  readonly onProgress?: (schedules: number, states: number) => void;
}

/** A search's settings as plain data. Shards count from 0. */
export interface Assignment extends Omit<SearchSettings, 'share' | 'isMemoryFull'> {
  readonly shard: { readonly index: number; readonly count: number };
  readonly parameters: GivenParameters | undefined;
  /** How long one execution may take. */
  readonly limitMs: number;
}

const CHECK_OPTIONS = [
  'budget',
  'until',
  'parameters',
  'seed',
  'time',
  'stepLimit',
  'shard',
  'signal',
] as const;
/** Starting workers takes about this long, so a shorter search is better off without them. */
const ALONE_MS = 1000;
/** The watchdog cannot look inside an execution, so one may take this long, or half the budget. */
const LIMIT_MS = 15_000;

/** The path that the search of the states is on may take so much of the heap, or half of Node's limit. */
const MOST_HEAP = 2 ** 30;

function isMemoryFull(): boolean {
  const { used_heap_size: used, heap_size_limit: limit } = getHeapStatistics();
  return used > Math.min(MOST_HEAP, limit / 2);
}

/** Searches the schedules of a system, and gives one of the three verdicts. */
export async function search(
  definition: SystemDefinition,
  options: CheckOptions = {},
  hooks: CheckHooks = {},
): Promise<CheckResult> {
  analysisSettingsOf(definition);
  const { budget = '30s', signal } = checkOptions(options, CHECK_OPTIONS, 'check');
  const budgetMs = parseTime(String(budget), 'a budget') / MILLISECOND;
  let assignment = assignmentOf(options, budgetMs);
  const deadline = performance.now() + budgetMs;
  const isSpent = (): boolean => performance.now() >= deadline || signal?.aborted === true;
  const learned = definition.compiled?.learned;
  for (;;) {
    if (learned?.size)
      assignment = { ...assignment, parameters: withLearned(options.parameters, learned) };
    const system = withParameters(definition, assignment.parameters);
    const summary = await searchOnce(system, assignment, hooks, budgetMs, isSpent);
    if (summary.newlyLearned.length === 0 || isSpent()) {
      const shardName = assignment.shard.count > 1 ? options.shard : undefined;
      const limitMs = Math.max(assignment.limitMs, rerunMs(options.stepLimit ?? MAX_STEPS));
      return finish(conclude(system, summary, isSpent, shardName), limitMs);
    }
    for (const key of summary.newlyLearned) learned!.add(key);
    // Past the samples that all shards have in common, the others may not learn the same.
    if (summary.isPastFirstSamples) assignment = { ...assignment, shard: { index: 0, count: 1 } };
  }
}

/** It ends early if a program in C turns out to share more memory than it was told of. */
async function searchOnce(
  system: SystemDefinition,
  assignment: Assignment,
  { model, jobs = availableParallelism(), onProgress }: CheckHooks,
  budgetMs: number,
  isSpent: () => boolean,
): Promise<SearchSummary> {
  const start = performance.now();
  const { shard } = assignment;
  const wantsWorkers = (afterMs: number): boolean =>
    model !== undefined &&
    jobs > 1 &&
    alone.isUnderWay &&
    (!alone.hasTriedAll || hasLeftRest) &&
    // Most states are all visited sooner than workers could help.
    performance.now() - start > afterMs + (alone.needsStates ? 2 * ALONE_MS : 0) &&
    budgetMs > 3 * ALONE_MS;
  // A shard hands over between two branches if it can, so that the workers need not repeat them.
  let [taken, hasLeftRest] = [0, false];
  const take = (): number => {
    hasLeftRest = wantsWorkers(ALONE_MS);
    return hasLeftRest ? Infinity : taken++;
  };
  const share = shard.count > 1 ? { ...shard, stream: shard.index, take } : undefined;
  const alone = new Search(system, { ...assignment, share, isMemoryFull });
  const isDue = (): boolean => isSpent() || wantsWorkers(share ? 2 * ALONE_MS : ALONE_MS);
  await drive(alone, assignment.limitMs, isDue, onProgress);

  const isHandedOver = hasLeftRest && alone.hasTriedAll;
  if (isHandedOver) alone.hasTriedAll = false;
  let shares: SearchSummary[] | undefined;
  if (!alone.isOver && !isSpent()) {
    const { searchInWorkers } = await import('./check-pool.js');
    // This thread keeps the states, which cannot be shared.
    alone.hasOnlyStates = true;
    const workers = alone.needsStates ? jobs - 1 : jobs;
    let sampled = 0;
    const report = (): void => onProgress?.(alone.schedules + sampled, alone.stateCount);
    const isNeedless = (): boolean => isSpent() || alone.isDecided;
    const first = isHandedOver ? taken : 0;
    const sharing = searchInWorkers(model!, assignment, workers, first, isNeedless, (count) => {
      sampled = count;
      report();
    }).then((summaries) => {
      const { isComplete, cuts } = mergeSummaries(alone.summary(), (shares = summaries));
      alone.learnOf(isComplete, cuts.horizon);
    });
    const hasFailed = (): boolean => shares !== undefined && !alone.hasTriedAll;
    await Promise.all([
      sharing,
      drive(alone, assignment.limitMs, () => isSpent() || hasFailed(), report),
    ]);
  }
  return shares ? mergeSummaries(alone.summary(), shares) : alone.summary();
}

/** Runs a search in slices under the watchdog, and lets the event loop turn between them. */
export async function drive(
  running: Search,
  limitMs: number,
  isTimeToStop: () => boolean,
  onProgress?: CheckHooks['onProgress'],
): Promise<void> {
  try {
    do {
      guardedSlice(
        (count) => {
          running.run(count);
          return running.isOver || undefined;
        },
        { limitMs, slack: 1 },
      );
      onProgress?.(running.schedules, running.stateCount);
      await nextTurn();
    } while (!running.isOver && !isTimeToStop());
  } catch (error) {
    if (!(error instanceof Overrun)) throw error;
    const { sites = [], ...problem } = error.asProblem();
    running.stall({
      ...problem,
      severity: 'warning',
      time: 0,
      count: 1,
      sites,
      message: `One schedule was stopped after ${limitMs / 1000} s${error.thread ? `, while ${error.thread} ran` : ''}. A loop that never yields does that, and so does code that is only slow.`,
      cure: `${running.isOfC ? 'See that its loop ends, sleeps or pends.' : NEVER_YIELDS} If the code does end, raise --budget: one schedule may take half of it.`,
    });
  }
}

function finish(conclusion: Iterator<void, CheckResult>, limitMs: number): CheckResult {
  for (;;) {
    const result = guardedSlice(() => conclusion.next().value ?? undefined, { limitMs });
    if (result) return result;
  }
}

function assignmentOf(
  { until, parameters, seed = 1, time = 'near', stepLimit, shard = '1/1' }: CheckOptions,
  budgetMs: number,
): Assignment {
  const [index = 0, count = 0] =
    /^(\d+)\s*\/\s*(\d+)$/.exec(String(shard).trim())?.slice(1).map(Number) ?? [];
  if (index < 1 || index > count || count > 1000) {
    throw new ModelError(
      `${show(shard)} is not a shard.`,
      "Write i/n, with i from 1 to n and n at most 1000: '2/4'.",
    );
  }
  if (until !== undefined) toTime(until, 1, 'until');
  return {
    until,
    parameters,
    seed: wholeNumber(seed, 0, 2 ** 52, 'a seed'),
    time: oneOf(time, TIME_MODES, 'a time mode'),
    stepLimit:
      stepLimit === undefined
        ? undefined
        : wholeNumber(stepLimit, 1, Number.MAX_SAFE_INTEGER, 'a step limit'),
    shard: { index: index - 1, count },
    limitMs: Math.max(LIMIT_MS, Math.ceil(budgetMs / 2)),
  };
}
