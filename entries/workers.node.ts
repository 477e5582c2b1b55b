// Under Node, a worker talks through `parentPort`, and can be made from a model file.
export * from './workers.js';
export { runWorkers, serveSystem } from '../host/workers/threads.js';
