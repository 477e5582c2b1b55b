import { availableParallelism } from 'node:os';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { checkOptions, oneOf, wholeNumber } from '../actors/runtime/options.js';
import { analysisSettingsOf, type SystemDefinition } from '../actors/system.js';
import { withParameters } from '../actors/timing/parameters.js';
import { TIME_MODES, type TimeMode } from '../checker/bounds.js';
import { Search, type SearchSettings } from '../checker/search.js';
import { mergeTallies, type Tally } from '../checker/tally.js';
import { conclude, type CheckResult } from '../checker/verdict.js';
import { ModelError, show } from '../streams/errors.js';
import type { ParameterValues } from '../streams/result.js';
import { MILLISECOND, parseTime, toTime, type Duration } from '../streams/time.js';
import type { CompiledModel } from './load-model.js';
import { guardedSlice, Stalled } from './watchdog.js';

export interface CheckOptions {
  /** How much real time the search may take. The default is `'30s'`. */
  readonly budget?: string;
  /** The horizon. By default it covers boot, the longest timeout and two periods. */
  readonly until?: Duration;
  /** Values for the model's parameters. A replay token carries them. */
  readonly parameters?: ParameterValues;
  /** Steers the sampling. The default is 1. */
  readonly seed?: number;
  /** How slow code may be. The default is `'near'`. */
  readonly time?: TimeMode;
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
  readonly onProgress?: (schedules: number) => void;
}

/** A search's settings as plain data. Shards count from 0. */
export interface Assignment extends Omit<SearchSettings, 'share'> {
  readonly shard: { readonly index: number; readonly count: number };
  readonly parameters: ParameterValues | undefined;
}

const CHECK_OPTIONS = ['budget', 'until', 'parameters', 'seed', 'time', 'shard', 'signal'] as const;
/** Starting workers takes about this long, so a shorter search is better off without them. */
const ALONE_MS = 1000;
/** The watchdog cannot look inside an execution, and the longest takes some seconds. */
const LIMIT_MS = 15_000;

/** Searches the schedules of a system, and gives one of the three verdicts. */
export async function search(
  definition: SystemDefinition,
  options: CheckOptions = {},
  hooks: CheckHooks = {},
): Promise<CheckResult> {
  analysisSettingsOf(definition);
  const { budget = '30s', signal } = checkOptions(options, CHECK_OPTIONS, 'check');
  const system = withParameters(definition, options.parameters);
  const { model, jobs = availableParallelism(), onProgress } = hooks;
  const assignment = assignmentOf(options);
  const start = performance.now();
  const deadline = start + parseTime(String(budget), 'a budget') / MILLISECOND;
  const isSpent = (): boolean => performance.now() >= deadline || signal?.aborted === true;

  let taken = 0;
  const { shard } = assignment;
  const share =
    shard.count > 1 ? { ...shard, stream: shard.index, take: () => taken++ } : undefined;
  const alone = new Search(system, { ...assignment, share });
  const wantsWorkers = (): boolean =>
    model !== undefined &&
    jobs > 1 &&
    alone.isUnderWay &&
    performance.now() - start > ALONE_MS &&
    deadline - start > 3 * ALONE_MS;
  await drive(alone, () => isSpent() || wantsWorkers(), onProgress);

  let tally: Tally = alone.tally();
  if (!alone.isOver && !isSpent()) {
    const { searchInWorkers } = await import('./check-pool.js');
    const before = tally.schedules;
    const tallies = await searchInWorkers(model!, assignment, jobs, isSpent, (count) =>
      onProgress?.(before + count),
    );
    tally = mergeTallies(tally, tallies);
  }
  return finish(conclude(system, tally, shard.count > 1 ? options.shard : undefined));
}

/** Runs a search in slices under the watchdog, and lets the event loop turn between them. */
export async function drive(
  running: Search,
  isTimeToStop: () => boolean,
  onProgress?: (schedules: number) => void,
): Promise<void> {
  try {
    do {
      guardedSlice((count) => {
        running.run(count);
        return running.isOver || undefined;
      }, LIMIT_MS);
      onProgress?.(running.schedules);
      await nextTurn();
    } while (!running.isOver && !isTimeToStop());
  } catch (error) {
    if (!(error instanceof Stalled)) throw error;
    running.block({ sites: [], ...error.asProblem(), severity: 'error', time: 0, count: 1 });
  }
}

function finish(conclusion: Iterator<void, CheckResult>): CheckResult {
  for (;;) {
    const result = guardedSlice(() => conclusion.next().value ?? undefined, LIMIT_MS);
    if (result) return result;
  }
}

function assignmentOf({
  until,
  parameters,
  seed = 1,
  time = 'near',
  shard = '1/1',
}: CheckOptions): Assignment {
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
    shard: { index: index - 1, count },
  };
}
