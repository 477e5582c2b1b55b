import { setTimeout as pause } from 'node:timers/promises';
import { Worker } from 'node:worker_threads';
import { runWorkers } from 'procsync/workers';
import { crowd, NAMES, TALLY } from './crowd.js';
import * as models from './models.js';

/** Starts a worker that builds a model. */
export function workerFor(model, params = {}) {
  return () => new Worker(new URL('worker.js', import.meta.url), { workerData: { model, params } });
}

export function start(model, params = {}, options = {}) {
  const system = { ...models, crowd }[model](params);
  return runWorkers(system, { worker: workerFor(model, params), until: '100s', ...options });
}

/** Runs the crowd, and kills each victim `after` so many milliseconds of work. */
export async function runCrowd(count, victims = [], options = {}) {
  const tally = new Int32Array(new SharedArrayBuffer(32));
  const run = start('crowd', { count, deaths: victims.length, tally }, options);
  let isOver = false;
  const result = run.result.finally(() => (isOver = true));
  if (victims.length > 0) {
    while (!isOver && Atomics.load(tally, TALLY.busy) < NAMES.length) await pause(5);
  }
  for (const { name, after } of victims) {
    await pause(after);
    run.kill(name);
  }
  const { end, findings } = await result;
  const counts = Object.entries(TALLY).map(([word, index]) => [word, tally[index]]);
  const errors = findings.filter(({ severity }) => severity === 'error');
  return { end, errors: errors.map(({ message }) => message), ...Object.fromEntries(counts) };
}
