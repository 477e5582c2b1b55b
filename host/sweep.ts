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
}

export interface SweepRun {
  readonly system: string;
  readonly trial: Trial;
}

/** Runs each value with each seed, on up to `jobs` worker threads. The result does not depend on how many. */
export async function runSweep(
  model: CompiledModel,
  plan: SweepPlan,
  jobs: number,
  onProgress: (done: number) => void,
): Promise<SweepResult> {
  const { parameter, values, seeds, options } = plan;
  let done = 0;
  const runs = await runInWorkers<SweepTask, SweepRun>(
    new URL('sweep-worker.js', import.meta.url),
    model,
    values.flatMap((value) => seeds.map((seed) => ({ parameter, options, value, seed }))),
    jobs,
    () => onProgress(++done),
  );
  const trials = values.map((_, i) =>
    runs.slice(i * seeds.length, (i + 1) * seeds.length).map(({ trial }) => trial),
  );
  if (!trials.flat().some(({ isBuilt }) => isBuilt)) {
    const { message, cure, sites } = trials[0]![0]!.findings[0]!;
    throw new InputError(message, cure, sites[0]);
  }
  return sweepResultOf(runs[0]!.system, parameter, trials);
}
