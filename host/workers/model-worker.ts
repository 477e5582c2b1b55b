import { parentPort, workerData } from 'node:worker_threads';
import { reportOf } from '../../platforms/workers/worker-processor.js';
import { importModel, type CompiledModel } from '../load-model.js';
import { serveSystem } from './threads.js';

await importModel(workerData as CompiledModel).then(serveSystem, (error: unknown) =>
  parentPort!.postMessage(reportOf(error)),
);
