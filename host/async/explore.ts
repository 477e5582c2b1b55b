import { checkName, checkOptions, wholeNumber } from '../../actors/runtime/options.js';
import { ModelError, show } from '../../base/errors.js';
import { MILLISECOND, parseTime } from '../../base/time.js';
import { STEP_LIMIT } from '../../checker/async/run.js';
import type { Scenario } from '../../checker/async/scenario.js';
import { decodeScenarioToken } from '../../checker/async/token.js';
import { replayScenario, searchScenario } from '../../checker/async/verdict.js';
import { reportScenario } from '../../checker/async/report.js';
import type { CheckResult } from '../../checker/explain/verdict.js';
import { checkSignal } from '../../platforms/live/abort.js';
import { PLAIN } from '../../streams/report/text.js';
import { nearPath, sourceReader } from '../sources.js';
import { NodeSandbox, realNow } from './node-sandbox.js';

export interface ExploreOptions {
  /** How much real time the search may take. The default is `'30s'`. */
  readonly budget?: string;
  /** Steers the order in which schedules are tried. The default is 1. */
  readonly seed?: number;
  /** The most `io`s and timers in one schedule. The default is 100,000. */
  readonly stepLimit?: number;
  /** Ends the search early, with the result so far. */
  readonly signal?: AbortSignal;
  /** The token of a failure. Only its schedule is run. */
  readonly replay?: string;
  /** The result's `system`. The default is the name of the function, or `'scenario'`. */
  readonly name?: string;
}

export interface ExploreResult extends CheckResult {
  /** The verdict, the story and the findings as text, for the message of an assertion. */
  readonly report: string;
  /** What was thrown or rejected with, if that is the failure. */
  readonly error?: unknown;
}

const OPTIONS = ['budget', 'seed', 'stepLimit', 'signal', 'replay', 'name'] as const;
/** How long shrinking may go on after the budget is spent, in milliseconds. */
const GRACE = 500;

/** Searches share the virtual clock, so they take turns. */
let queue: Promise<unknown> = Promise.resolve();

/**
 * Runs ordinary `async` code once for each order in which its `io`s and timers can complete. It
 * gives the result whatever the verdict.
 *
 * @example
 * const result = await explore(async ({ io }) => {
 *   const account = createAccount({ save: (row) => io('save', () => rows.push(row)) });
 *   await Promise.all([account.withdraw(50), account.withdraw(50)]);
 *   assert.equal(account.balance, 0);
 * });
 * assert.equal(result.verdict, 'passed', result.report);
 */
export async function explore(
  scenario: Scenario,
  options: ExploreOptions = {},
): Promise<ExploreResult> {
  checkScenario(scenario);
  const { budget = '30s', signal, replay } = checkOptions(options, OPTIONS, 'explore');
  const system = checkName(options.name ?? (scenario.name || 'scenario'), 'scenario');
  const budgetMs = parseTime(String(budget), 'a budget') / MILLISECOND;
  const seed = wholeNumber(options.seed ?? 1, 0, Number.MAX_SAFE_INTEGER, 'a seed');
  const stepLimit = wholeNumber(options.stepLimit ?? STEP_LIMIT, 1, 10_000_000, 'a step limit');
  const token = replay === undefined ? undefined : decodeScenarioToken(replay);
  checkSignal(signal);

  const turn = queue.then(() => {
    const sandbox = new NodeSandbox();
    const context = { scenario, sandbox, stepLimit };
    if (token) return sandbox.drive(replayScenario(context, token));
    const deadline = realNow() + budgetMs;
    const isPast = (time: number): boolean => realNow() >= time || signal?.aborted === true;
    const limits = { isSpent: () => isPast(deadline), isOverdue: () => isPast(deadline + GRACE) };
    return sandbox.drive(searchScenario(context, seed, limits));
  });
  queue = turn.catch(() => {});
  const result = { system, coverage: [], states: 0, forAllTime: false, ...(await turn) };
  const medium = { ...PLAIN, path: nearPath, source: sourceReader() };
  // A test runner goes on after a message, and the last line is one to copy.
  const end = result.replay === undefined ? '' : '\n';
  return { ...result, report: reportScenario(result, medium).join('\n') + end };
}

function checkScenario(scenario: unknown): void {
  if (NodeSandbox.active) {
    throw new ModelError('explore was called inside a scenario.', 'Call it from the test itself.');
  }
  const isGenerator = /Generator/.test(Object.prototype.toString.call(scenario));
  if (typeof scenario === 'function' && !isGenerator) return;
  throw new ModelError(
    `explore was given ${isGenerator ? 'a generator' : show(scenario)}.`,
    'Give it a function, which it runs for each schedule: explore(async ({ io, choose }) => { … }). A system goes to check.',
  );
}
