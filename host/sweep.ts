import { Worker } from 'node:worker_threads';
import type { SimulateOptions } from '../actors/simulation/simulation.js';
import { sweepResultOf, type SweepResult, type Trial } from '../streams/timing/sweep.js';
import { InputError } from './input-error.js';
import { modelFailure, type CompiledModel } from './load-model.js';

interface SweepPlan {
  readonly parameter: string;
  /** As the command line spells them. */
  readonly values: readonly string[];
  readonly seeds: readonly number[];
  readonly options: Pick<SimulateOptions, 'until' | 'stepLimit' | 'parameters'>;
}

/** What a worker is started with. */
export interface SweepJob {
  readonly model: CompiledModel;
  readonly plan: SweepPlan;
  /** One word: the next run that nobody has taken. Runs count through the seeds of each value. */
  readonly next: Int32Array;
}

export type SweepNews =
  | { readonly run: number; readonly system: string; readonly trial: Trial }
  | { readonly failure: Pick<InputError, 'problem' | 'cure' | 'site'> };

/** Runs each value with each seed, on up to `jobs` worker threads. The result does not depend on how many. */
export async function runSweep(
  model: CompiledModel,
  plan: SweepPlan,
  jobs: number,
  onProgress: (done: number) => void,
): Promise<SweepResult> {
  const { parameter, values, seeds } = plan;
  const runs = values.length * seeds.length;
  const workerData: SweepJob = { model, plan, next: new Int32Array(new SharedArrayBuffer(4)) };
  const workers = Array.from(
    { length: Math.min(jobs, runs) },
    () => new Worker(new URL('sweep-worker.js', import.meta.url), { workerData }),
  );
  const trials = values.map((): Trial[] => []);
  let [done, exited] = [0, 0];
  const system = await new Promise<string>((resolve, reject) => {
    const hear = (news: SweepNews): void => {
      if ('failure' in news) {
        const { problem, cure, site } = news.failure;
        return reject(new InputError(problem, cure, site));
      }
      trials[Math.floor(news.run / seeds.length)]![news.run % seeds.length] = news.trial;
      onProgress(++done);
      if (done === runs) resolve(news.system);
    };
    for (const worker of workers) {
      worker.on('message', hear);
      worker.on('error', (error) => reject(modelFailure(error, 'outside any thread')));
      worker.on('exit', () => {
        if (++exited < workers.length) return;
        const problem = 'The model ended its process before its run was over.';
        reject(new InputError(problem, 'Let it throw instead.'));
      });
    }
  }).finally(() => Promise.all(workers.map((worker) => worker.terminate())));
  if (!trials.flat().some(({ isBuilt }) => isBuilt)) {
    const { message, cure, sites } = trials[0]![0]!.findings[0]!;
    throw new InputError(message, cure, sites[0]);
  }
  return sweepResultOf(system, parameter, trials);
}
