/** @module-tag slow */
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { Worker } from 'node:worker_threads';
import { build } from 'esbuild';
import { runWorkers } from 'procsync/workers';
import { folderWith, ROOT } from '../support/command.js';
import { describeWorkers } from './behaviour.js';
import { acrossWorkers, inOneWorker } from './in-turn.js';

const models = { acrossWorkers, inOneWorker };
const built = (path: string) => pathToFileURL(join(ROOT, 'dist', path)).href;

const { outputFiles } = await build({
  stdin: {
    contents: `
      import { workerData } from 'node:worker_threads';
      import { serveSystem } from 'procsync/workers';
      import * as models from './in-turn.js';
      serveSystem(models[workerData.model](workerData.scenarios));`,
    resolveDir: join(ROOT, 'test/workers'),
  },
  alias: {
    procsync: built('index.js'),
    'procsync/live': built('entries/live.js'),
    'procsync/workers': built('entries/workers.node.js'),
  },
  external: ['file:*'],
  bundle: true,
  platform: 'node',
  format: 'esm',
  write: false,
});

describeWorkers('worker threads', (model, scenarios) => {
  const script = join(folderWith({ 'worker.mjs': outputFiles[0].text }), 'worker.mjs');
  const worker = () => new Worker(script, { workerData: { model, scenarios } });
  return runWorkers(models[model](scenarios), { worker, until: '100s' }).result;
});
