import { fileURLToPath } from 'node:url';
import { parentPort, Worker } from 'node:worker_threads';
import type { SystemDefinition } from '../../actors/system.js';
import type { Report } from '../../platforms/workers/protocol.js';
import {
  startWorkers,
  type WorkerFactory,
  type WorkersOptions,
  type WorkersRun,
} from '../../platforms/workers/run-workers.js';
import { takeCommands } from '../../platforms/workers/serve-system.js';

export function runWorkers(system: SystemDefinition, options: WorkersOptions): WorkersRun {
  return startWorkers(system, options, workersFor);
}

export function serveSystem(system: SystemDefinition): void {
  takeCommands(parentPort, system);
  parentPort!.postMessage({ procsync: 'hello' } satisfies Report);
}

/** The compiler is loaded only for a model file, which is compiled once for all workers. */
async function workersFor(file: URL | string): Promise<WorkerFactory> {
  const { compileModel } = await import('../load-model.js');
  const isUrl = typeof file !== 'string' || file.startsWith('file:');
  const workerData = await compileModel(isUrl ? fileURLToPath(file) : file);
  return (name) => new Worker(new URL('model-worker.js', import.meta.url), { name, workerData });
}
