import { parentPort } from 'node:worker_threads';
import { workerData } from 'piscina';
import type { SystemDefinition } from '../actors/system.js';
import { notedInputs, watchReads } from './inputs.js';
import { importModel, modelFailure, type CompiledModel } from './load-model.js';
import type { Reply } from './model-pool.js';
import { muteConsole } from './mute.js';

/** Loads the model in a worker of `runInWorkers`, and gives the function that the pool calls. */
export async function taskRunner<Task, Result>(
  run: (system: SystemDefinition, task: Task) => Promise<Result>,
): Promise<(task: Task) => Promise<Reply<Result>>> {
  muteConsole();
  watchReads();
  // The pool's port would hide that the model awaits something that never comes.
  parentPort!.unref();
  const loading = importModel(workerData as CompiledModel);
  await Promise.allSettled([loading]);
  parentPort!.ref();
  return async (task) => {
    try {
      return { result: await run(await loading, task), inputs: notedInputs() };
    } catch (error) {
      const { problem, cure, site } = modelFailure(error, 'outside any thread');
      return { failure: { problem, cure, site } };
    }
  };
}
