/// <reference lib="esnext.disposable" preserve="true" />
export { AbandonedError } from '../actors/ipc/gate-mp/abandoned.js';
export { onDeath } from '../platforms/workers/on-death.js';
export {
  runWorkers,
  type WorkersOptions,
  type WorkersRun,
} from '../platforms/workers/run-workers.js';
export { serveSystem } from '../platforms/workers/serve-system.js';
