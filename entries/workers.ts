/// <reference lib="esnext.disposable" preserve="true" />
export { AbandonedError } from '../actors/ipc/abandoned.js';
export { onDeath } from '../actors/workers/on-death.js';
export { runWorkers, type WorkersOptions, type WorkersRun } from '../actors/workers/run-workers.js';
export { serveSystem } from '../actors/workers/serve-system.js';
