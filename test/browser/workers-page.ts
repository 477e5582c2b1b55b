// One bundle is both the page's script and its workers'.
import { runWorkers, serveSystem } from 'procsync/workers';
import { crowd } from '../workers/crowd.js';
import * as inTurn from '../workers/in-turn.js';
import * as plain from '../workers/models.js';

const models = { ...plain, ...inTurn, crowd };

function start(model, params, { script = '/page.js', ...options } = {}) {
  const worker = () => {
    const made = new Worker(script, { type: 'module' });
    made.postMessage({ model, params });
    return made;
  };
  return runWorkers(models[model](params), { worker, until: '100s', ...options });
}

async function runCrowd(count, victims) {
  const tally = new Int32Array(new SharedArrayBuffer(32));
  const run = start('crowd', { count, deaths: victims.length, tally });
  while (Atomics.load(tally, 0) < 4) await new Promise((resume) => setTimeout(resume, 5));
  for (const name of victims) run.kill(name);
  return { ...(await run.result), tally: [...tally] };
}

if (typeof document === 'object') Object.assign(window, { start, runCrowd });
else {
  const serve = ({ data }) => serveSystem(models[data.model](data.params));
  addEventListener('message', serve, { once: true });
}
