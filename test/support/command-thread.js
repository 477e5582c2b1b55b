// Runs the built command again and again in one worker thread, so that its modules load only once.
import { inspect } from 'node:util';
import { workerData } from 'node:worker_threads';
import { transformSync } from 'esbuild';

const { command, port, answered } = workerData;

// Its services would otherwise start in a test's folder, which Windows could then not remove.
transformSync('');

let printed = { stdout: '', stderr: '' };
let commands = 0;

const writerOf = (stream) => (text, encoding, done) => {
  printed[stream] += text;
  (typeof encoding === 'function' ? encoding : done)?.();
  return true;
};
const writers = { stdout: writerOf('stdout'), stderr: writerOf('stderr') };
const methods = { ...console };

function answer(status, hasEnded) {
  port.postMessage({ status, ...printed, hasEnded });
  Atomics.store(answered, 0, 1);
  Atomics.notify(answered, 0);
}

/** As in a process, a command is over when nothing is left to wait for. */
async function run(args) {
  printed = { stdout: '', stderr: '' };
  process.argv.splice(2, Infinity, ...args);
  process.exitCode = undefined;
  for (const stream of ['stdout', 'stderr']) {
    process[stream].write = writers[stream];
    process[stream].removeAllListeners('error');
  }
  Object.assign(console, methods);
  port.unref();
  commands++;
  await import(`${command}?${commands}`);
  await new Promise((resolve) => setImmediate(() => process.once('beforeExit', resolve)));
  port.ref();
  answer(process.exitCode ?? 0, false);
}

process.on('uncaughtExceptionMonitor', (error) => {
  if (process.listenerCount('uncaughtException') === 0) printed.stderr += inspect(error);
});
process.on('exit', (status) => answer(status, true));
port.on('message', run);
answer(0, false);
