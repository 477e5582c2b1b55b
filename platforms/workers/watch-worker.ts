import { ModelError, show } from '../../base/errors.js';
import type { SystemDefinition } from '../../actors/system.js';
import { commandHandler } from './worker-processor.js';
import { isOurs, type Command, type Report } from './protocol.js';

/** A `Worker` of `node:worker_threads`, or a Web Worker. */
export interface AnyWorker {
  postMessage(message: unknown): void;
  terminate(): unknown;
}

interface NodeWorker extends AnyWorker {
  on(event: string, listener: (value: unknown) => void): unknown;
}

export interface WorkerListener {
  onReport(report: Report): void;
  /** It will never touch memory again. `cause` completes "The worker …". */
  onGone(cause: string): void;
}

/** Gives a worker that tells `listener` of its reports and its exit, which follows a `terminate`. */
export function watchWorker(worker: AnyWorker, listener: WorkerListener): AnyWorker {
  const { postMessage, terminate, on } = Object(worker) as Partial<NodeWorker>;
  if (typeof postMessage !== 'function' || typeof terminate !== 'function') {
    throw new ModelError(
      `The worker option gave ${show(worker)}, not a Worker.`,
      "Return a new one each time: () => new Worker(new URL('./worker.js', import.meta.url), { type: 'module' }).",
    );
  }
  if (!on) return watchWebWorker(worker as Worker, listener);
  let cause: string | undefined;
  on.call(worker, 'message', (message) => isOurs(message) && listener.onReport(message as Report));
  on.call(worker, 'error', (error) => (cause ??= `threw ${String(error)}`));
  on.call(worker, 'exit', (status) =>
    listener.onGone(cause ?? `exited with status ${String(status)}`),
  );
  return worker;
}

/** The processor takes turns with everything else on the main thread, and waits for nothing. */
export function inPlaceOfWorker(
  system: SystemDefinition,
  { onReport, onGone }: WorkerListener,
): AnyWorker {
  const post = (report: Report): void => queueMicrotask(() => onReport(report));
  const handle = commandHandler(system, post, true);
  post({ procsync: 'hello' });
  return {
    postMessage: (command: Command) => handle(command),
    terminate() {
      handle({ procsync: 'stop', reason: 'failed' });
      queueMicrotask(() => onGone('was stopped'));
    },
  };
}

/**
 * A Web Worker has no exit event, and may run on for a while after `terminate`. But the browser
 * passes on its Web Lock once it has really ended.
 */
function watchWebWorker(worker: Worker, { onReport, onGone }: WorkerListener): AnyWorker {
  let cause: string | undefined;
  let hasWebLock = false;
  const terminate = (): void => {
    worker.terminate();
    if (!hasWebLock) queueMicrotask(() => onGone(cause ?? 'was closed'));
  };
  worker.addEventListener('message', ({ data }: MessageEvent<Report>) => {
    if (!isOurs(data)) return;
    if (data.procsync === 'hello' && data.webLock !== undefined) {
      hasWebLock = true;
      void navigator.locks.request(data.webLock, () => onGone(cause ?? 'was closed'));
    }
    onReport(data);
  });
  worker.addEventListener('error', (event) => {
    event.preventDefault();
    cause ??= event.message
      ? `threw ${event.message.replace(/^Uncaught /, '')}`
      : 'could not load its script, which needs the same Cross-Origin-Embedder-Policy header as the page';
    terminate();
  });
  return { postMessage: (command) => worker.postMessage(command), terminate };
}
