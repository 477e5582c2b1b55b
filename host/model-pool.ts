import { Piscina } from 'piscina';
import { InputError } from '../base/input-error.js';
import { noteInput } from './inputs.js';
import { modelFailure, type CompiledModel } from './load-model.js';

/** What a worker answers. An `InputError` would lose its fields on the way between threads. */
export type Reply<Result> =
  | { readonly result: Result; readonly inputs: readonly string[] }
  | { readonly failure: Pick<InputError, 'problem' | 'cure' | 'site'> };

/**
 * Runs tasks on worker threads that have each loaded the model, and gives their results in order.
 * `script` makes its default export with `taskRunner`. The first failure ends them all.
 */
export async function runInWorkers<Task, Result>(
  script: URL,
  model: CompiledModel,
  tasks: readonly Task[],
  jobs: number,
  onDone?: () => void,
): Promise<Result[]> {
  const threads = Math.min(jobs, tasks.length);
  const pool = new Piscina<Task, Reply<Result>>({
    filename: script.href,
    workerData: model,
    minThreads: threads,
    maxThreads: threads,
  });
  const run = async (task: Task): Promise<Result> => {
    const reply = await pool.run(task);
    if ('failure' in reply) {
      const { problem, cure, site } = reply.failure;
      throw new InputError(problem, cure, site);
    }
    reply.inputs.forEach(noteInput);
    onDone?.();
    return reply.result;
  };
  try {
    const broken = new Promise<never>((_, reject) => pool.on('error', reject));
    return await Promise.race([Promise.all(tasks.map(run)), broken]);
  } catch (error) {
    if (error instanceof Error && error.message.startsWith('worker exited')) {
      const problem = 'The model ended its process before its run was over.';
      throw new InputError(problem, 'Let it throw instead.');
    }
    throw modelFailure(error, 'outside any thread');
  } finally {
    await pool.destroy();
  }
}
