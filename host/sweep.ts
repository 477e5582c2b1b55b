import type { SimulateOptions } from '../platforms/simulation/simulation.js';
import { sweepResultOf, type SweepResult, type Trial } from '../streams/timing/sweep.js';
import { InputError } from '../base/input-error.js';
import type { CompiledModel } from './load-model.js';
import { runInWorkers } from './model-pool.js';

interface SweepPlan {
  readonly parameter: string;
  /** As the command line spells them. */
  readonly values: readonly string[];
  readonly seeds: readonly number[];
  readonly options: Pick<SimulateOptions, 'until' | 'stepLimit' | 'parameters'>;
}

/** One run of a sweep. */
export interface SweepTask extends Pick<SweepPlan, 'parameter' | 'options'> {
  readonly value: string;
  readonly seed: number;
  /** The model is C that was built with this value of a macro, and has no such parameter. */
  readonly isMacro: boolean;
}

export interface SweepRun {
  readonly system: string;
  readonly trial: Trial;
}

/**
 * Runs each value with each seed, on up to `jobs` worker threads. The result does not depend on how
 * many. C has a model for each value.
 */
export async function runSweep(
  model: CompiledModel | CompiledModel[],
  plan: SweepPlan,
  jobs: number,
  onProgress: (done: number) => void,
): Promise<SweepResult> {
  const { parameter, values, seeds, options } = plan;
  let done = 0;
  const isMacro = Array.isArray(model);
  const runs: SweepRun[] = [];
  for (const [index, each] of [model].flat().entries()) {
    const tasks = (isMacro ? [values[index]!] : values).flatMap((value) =>
      seeds.map((seed) => ({ parameter, options, value, seed, isMacro })),
    );
    const script = new URL('sweep-worker.js', import.meta.url);
    const results = await runInWorkers<SweepTask, SweepRun>(script, each, tasks, jobs, () =>
      onProgress(++done),
    );
    for (const result of results) runs.push(result);
  }
  const trials = values.map((_, i) =>
    runs.slice(i * seeds.length, (i + 1) * seeds.length).map(({ trial }) => trial),
  );
  if (!trials.flat().some(({ isBuilt }) => isBuilt)) {
    const { message, cure, sites } = trials[0]![0]!.findings[0]!;
    throw new InputError(message, cure, sites[0]);
  }
  return sweepResultOf(runs[0]!.system, parameter, trials);
}
