import { fileURLToPath } from 'node:url';
import { parentPort, Worker } from 'node:worker_threads';
import type { SystemDefinition } from '../../actors/system.js';
import { serve } from '../../platforms/workers/member.js';
import {
  startWorkers,
  type WorkerFactory,
  type WorkersOptions,
  type WorkersRun,
} from '../../platforms/workers/run-workers.js';
import { portTo } from '../../platforms/workers/serve-system.js';

export function runWorkers(system: SystemDefinition, options: WorkersOptions): WorkersRun {
  return startWorkers(system, options, workersFor);
}

export function serveSystem(system: SystemDefinition): void {
  serve(system, portTo(parentPort, system), { isMainThread: false });
}

/** The compiler is loaded only for a model file, which is compiled once for all workers. */
async function workersFor(file: URL | string): Promise<WorkerFactory> {
  const { compileModel } = await import('../load-model.js');
  const isUrl = typeof file !== 'string' || file.startsWith('file:');
  const workerData = await compileModel(isUrl ? fileURLToPath(file) : file);
  return (name) => new Worker(new URL('model-worker.js', import.meta.url), { name, workerData });
}
