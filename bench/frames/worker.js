import { parentPort, workerData } from 'node:worker_threads';
import { frameLink, inspectFrame } from './link.js';

const { way, load } = workerData;

if (way === 'procsync') {
  const { serveSystem } = await import('procsync/workers');
  serveSystem(frameLink(load));
} else {
  let number = 0;
  parentPort.on('message', (bytes) => {
    inspectFrame(bytes, number++ % load.count);
    if (way === 'transfer') parentPort.postMessage(bytes, [bytes.buffer]);
    else parentPort.postMessage(null);
  });
}
