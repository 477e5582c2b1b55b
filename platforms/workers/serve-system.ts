import { ModelError } from '../../base/errors.js';
import { analysisSettingsOf, type SystemDefinition } from '../../actors/system.js';
import { serve } from './member.js';
import { isOurs, type Order, type Port, type Report } from './protocol.js';

/** A worker's own end of its line: the global scope of a Web Worker, or Node's `parentPort`. */
interface ParentPort {
  postMessage(message: unknown): void;
  addEventListener(type: 'message', listener: (event: object) => void): void;
}

/** In a worker that `runWorkers` started: runs the processor that it is given. */
export function serveSystem(system: SystemDefinition): void {
  const parent = 'WorkerGlobalScope' in globalThis ? (globalThis as ParentPort) : undefined;
  const port = portTo(parent, system);
  const lifeline = `procsync ${crypto.randomUUID()}`;
  void navigator.locks.request(lifeline, () => {
    serve(system, port, { lifeline, isMainThread: false });
    return new Promise(() => {});
  });
}

/** The listener is also what keeps a worker alive while its processor waits for a doorbell. */
export function portTo(
  parent: ParentPort | null | undefined,
  system: SystemDefinition,
): Port<Report, Order> {
  analysisSettingsOf(system);
  if (!parent) {
    throw new ModelError(
      'serveSystem was called outside a worker.',
      'Call it in the script that the worker option of runWorkers starts.',
    );
  }
  return {
    post: (report) => parent.postMessage(report),
    listen: (onOrder) =>
      parent.addEventListener('message', (event) => {
        const { data } = event as MessageEvent<Order>;
        if (isOurs(data)) onOrder(data);
      }),
  };
}
