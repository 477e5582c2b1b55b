import { ModelError, show } from '../../base/errors.js';
import type { SystemDefinition } from '../../actors/system.js';
import { serve } from './member.js';
import { isOurs, type Order, type Report } from './protocol.js';

/** A `Worker` of `node:worker_threads`, or a Web Worker. */
export interface AnyWorker {
  postMessage(message: unknown): void;
  terminate(): unknown;
}

interface NodeWorker extends AnyWorker {
  on(event: string, listener: (value: unknown) => void): unknown;
}

/** Where one processor runs, as the main thread sees it. */
export interface Host {
  post(order: Order): void;
  /** Ends it at once. `onGone` follows. */
  terminate(): void;
}

export interface HostListener {
  onReport(report: Report): void;
  /** It will never touch memory again. `cause` completes "The worker …". */
  onGone(cause: string): void;
}

export function hostInWorker(worker: AnyWorker, listener: HostListener): Host {
  const { postMessage, terminate, on } = Object(worker) as Partial<NodeWorker>;
  if (typeof postMessage !== 'function' || typeof terminate !== 'function') {
    throw new ModelError(
      `The worker option gave ${show(worker)}, not a Worker.`,
      "Return a new one each time: () => new Worker(new URL('./worker.js', import.meta.url), { type: 'module' }).",
    );
  }
  return on
    ? inNodeWorker(worker as NodeWorker, listener)
    : inWebWorker(worker as Worker, listener);
}

/** The processor takes turns with everything else on the main thread, and waits for nothing. */
export function hostHere(system: SystemDefinition, { onReport, onGone }: HostListener): Host {
  let obey: (order: Order) => void;
  const port = {
    post: (report: Report): void => queueMicrotask(() => onReport(report)),
    listen: (listener: typeof obey): void => void (obey = listener),
  };
  serve(system, port, { isMainThread: true });
  return {
    post: (order) => obey(order),
    terminate() {
      obey({ procsync: 'stop', reason: 'failed' });
      queueMicrotask(() => onGone('was stopped'));
    },
  };
}

function inNodeWorker(worker: NodeWorker, { onReport, onGone }: HostListener): Host {
  let cause: string | undefined;
  worker.on('message', (message) => isOurs(message) && onReport(message as Report));
  worker.on('error', (error) => (cause ??= `threw ${String(error)}`));
  worker.on('exit', (status) => onGone(cause ?? `exited with status ${String(status)}`));
  return { post: (order) => worker.postMessage(order), terminate: () => void worker.terminate() };
}

/**
 * A Web Worker has no exit event, and may run on for a while after `terminate`. But the browser
 * passes on its Web Lock once it has really ended.
 */
function inWebWorker(worker: Worker, { onReport, onGone }: HostListener): Host {
  let cause: string | undefined;
  let hasLifeline = false;
  const terminate = (): void => {
    worker.terminate();
    if (!hasLifeline) queueMicrotask(() => onGone(cause ?? 'was closed'));
  };
  worker.addEventListener('message', ({ data }: MessageEvent<Report>) => {
    if (!isOurs(data)) return;
    if (data.procsync === 'hello' && data.lifeline !== undefined) {
      hasLifeline = true;
      void navigator.locks.request(data.lifeline, () => onGone(cause ?? 'was closed'));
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
  return { post: (order) => worker.postMessage(order), terminate };
}
