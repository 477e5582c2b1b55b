// Sends one load to a worker, with an answer for each message, and prints the seconds that it took.
// They count from when the worker is ready, so they include V8's warm-up and not the thread's start.
import { once } from 'node:events';
import { Worker } from 'node:worker_threads';
import { stamp } from './frame.js';

const [way, ...numbers] = process.argv.slice(2);
const [size, count, window] = numbers.map(Number);
const load = { size, count, window };
const laps = [];

await (way === 'procsync' ? byMessageQ() : byPostMessage());
const [from, to] = laps;
console.log(JSON.stringify({ wall: to.wall - from.wall, cpu: to.cpu - from.cpu }));

function lap() {
  const { user, system } = process.cpuUsage();
  laps.push({ wall: performance.now() / 1e3, cpu: (user + system) / 1e6 });
}

function worker() {
  return new Worker(new URL('worker.js', import.meta.url), { workerData: { way, load } });
}

async function byMessageQ() {
  const { runWorkers } = await import('procsync/workers');
  const { frameLink } = await import('./link.js');
  const { findings } = await runWorkers(frameLink(load, lap), { worker, main: 'sender' }).result;
  const error = findings.find(({ severity }) => severity === 'error');
  if (error) throw new Error(error.message);
}

/** A copy is written into one buffer again and again. A transferred buffer comes back for reuse. */
async function byPostMessage() {
  const receiver = worker();
  const source = new Uint8Array(size).fill(1);
  const spare = Array.from({ length: way === 'copy' ? 1 : window }, () => new Uint8Array(size));
  const send = (number) => {
    const frame = way === 'copy' ? spare[0] : spare.pop();
    frame.set(stamp(source, number));
    receiver.postMessage(frame, way === 'copy' ? [] : [frame.buffer]);
  };
  await once(receiver, 'message');
  lap();
  await new Promise((resolve, reject) => {
    let [sent, answered] = [0, 0];
    receiver.on('error', reject).on('message', (frame) => {
      if (frame) spare.push(frame);
      if (sent < count) send(sent++);
      if (++answered === count) resolve();
    });
    while (sent < window) send(sent++);
  });
  lap();
  await receiver.terminate();
}
