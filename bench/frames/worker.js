import { parentPort, workerData } from 'node:worker_threads';
import { inspectFrame } from './frame.js';

const { way, load } = workerData;

if (way === 'procsync') {
  const { serveSystem } = await import('procsync/workers');
  const { frameLink } = await import('./link.js');
  serveSystem(frameLink(load));
} else {
  let number = 0;
  parentPort.on('message', (bytes) => {
    inspectFrame(bytes, number++);
    if (way === 'transfer') parentPort.postMessage(bytes, [bytes.buffer]);
    else parentPort.postMessage(null);
  });
  parentPort.postMessage('ready');
}
