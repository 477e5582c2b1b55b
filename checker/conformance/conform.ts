import { wholeNumber } from '../../actors/runtime/options.js';
import { Bus } from '../../streams/bus.js';
import { listOf, ModelError, show } from '../../base/errors.js';
import { toMilliseconds, type Duration } from '../../base/time.js';
import { Coverage } from '../search/coverage.js';
import {
  AT_ONCE,
  labelOf,
  type Action,
  type Model,
  type Oracle,
  type Outcome,
  type ActionBatch,
} from './model.js';
import type { Timing } from './observer.js';
import { probed, tour, walk, type Plan } from './paths.js';
import {
  ConformanceError,
  reportFailure,
  reportPass,
  type ConformanceResult,
  type Totals,
} from './result.js';
import { runPath, type PathRun } from './run-path.js';
import { shrinkPath } from './shrink-path.js';

/** What every check of an implementation takes. */
export interface ConformanceOptions {
  /** Runs this one path, as a failure spells it, in place of the generated ones. */
  readonly path?: readonly string[];
  /** How many long random paths follow the systematic ones. The default is 30. */
  readonly walks?: number;
  /** For the random paths. The default is 1. */
  readonly seed?: number;
  /** How long something that must happen may take. The default is `'200ms'`; a number is in ms. */
  readonly timeout?: Duration;
  /** Awaited after each step, for an implementation that needs more than a turn of the event loop. */
  readonly settle?: () => unknown;
}

export const CONFORMANCE_OPTIONS = ['path', 'walks', 'seed', 'timeout', 'settle'] as const;

const MOST_STEPS = 1000;

/** Drives an implementation along a model's paths, and rejects with the first failure, shrunk. */
export async function conform<Act extends Action>(
  model: Model<Act>,
  options: ConformanceOptions,
): Promise<ConformanceResult> {
  const timing = timingOf(options);
  const coverage = new Coverage();
  const bus = new Bus({ now: 0 });
  coverage.watch(bus);
  let [paths, steps] = [0, 0];
  let failed: PathRun<Act> | undefined;
  for (const plan of plansOf(model, options)) {
    const ran = await runPath(model, plan, timing);
    paths++;
    steps += ran.fault?.path.length ?? ran.history.length;
    for (const transition of ran.transitions) bus.publish(transition);
    if (!ran.fault) continue;
    failed = ran;
    break;
  }
  const charts = coverage.charts();
  const totals = {
    paths,
    steps,
    coverage: model.machines.flatMap(({ id }) => charts.filter(({ machine }) => machine === id)),
  };
  if (!failed) return { ...totals, report: reportPass(model.title, totals) };
  throw await errorOf(model, options, timing, failed, totals);
}

/** Shrinks a failure, unless its path was given, and tells it. */
async function errorOf<Act extends Action>(
  model: Model<Act>,
  options: ConformanceOptions,
  timing: Timing,
  failed: PathRun<Act>,
  totals: Totals,
): Promise<ConformanceError> {
  const run = (path: readonly ActionBatch<Act>[]): Promise<PathRun<Act>> =>
    runPath(model, () => path, timing);
  const { fault, history } = options.path ? failed : await shrinkPath(model, failed, run);
  const { kind, message, expected, actual, alternatives, path, thrown } = fault!;
  const told = (step: ActionBatch<Act>, outcome: Outcome): Outcome =>
    model.narrate?.(step, outcome) ?? outcome;
  const last = path.at(-1)!;
  const failure = {
    kind,
    message,
    path: path.map(labelOf),
    expected: told(last, expected),
    actual: told(last, actual),
  };
  const report = reportFailure(model.title, model.entry, options, {
    ...failure,
    alternatives: alternatives.map((outcome) => told(last, outcome)),
    outcomes: history.map(({ step, outcome }) => told(step, outcome)),
    isRepeatable: (await run(path)).fault !== undefined,
  });
  const cause = kind === 'exception' ? { cause: thrown } : undefined;
  return new ConformanceError({ ...totals, report }, failure, cause);
}

function plansOf<Act extends Action>(model: Model<Act>, options: ConformanceOptions): Plan<Act>[] {
  const walks = wholeNumber(options.walks ?? 30, 0, 100_000, 'walks');
  const seed = wholeNumber(options.seed ?? 1, 0, 2 ** 32 - 1, 'a seed');
  if (options.path !== undefined) return [given(model, options.path)];
  return [
    ...tour(model).map((path) => () => path),
    ...Array.from({ length: walks }, (_, i) => walk<Act>(seed + i * 2 ** 32)),
  ].map((plan) => probed(model, plan));
}

/** A pasted path must not pass because its steps were left out. */
function given<Act extends Action>(model: Model<Act>, labels: readonly string[]): Plan<Act> {
  if (!Array.isArray(labels) || labels.length === 0 || labels.length > MOST_STEPS) {
    throw new ModelError(
      `The path is not a list of 1 to ${MOST_STEPS} steps.`,
      'Paste the one that a failure gives, or leave the option out.',
    );
  }
  return function* (oracle) {
    for (const [i, label] of labels.entries()) {
      const step = String(label).split(AT_ONCE).map(model.parse);
      if (step.every((action) => action !== undefined) && oracle().allows(step)) yield step;
      else throw impossible(model.title, i + 1, label, oracle());
    }
  };
}

function impossible(title: string, at: number, label: unknown, oracle: Oracle<Action>): ModelError {
  const possible = oracle.next().filter((step) => step.length === 1);
  return new ModelError(
    `Step ${at} of the path, ${show(label)}, is not possible there for this ${title}.`,
    `Keep the options that the path was found with, or use a step such as ${listOf(possible.slice(0, 4).map(labelOf).map(show), 'or')}.`,
  );
}

function timingOf({ timeout = '200ms', settle }: ConformanceOptions): Timing {
  if (settle !== undefined && typeof settle !== 'function') {
    throw new ModelError(
      `The option settle is ${show(settle)}.`,
      'Give a function whose promise resolves once the implementation is at rest.',
    );
  }
  return { timeout: toMilliseconds(timeout, 'timeout'), settle };
}
