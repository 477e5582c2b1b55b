import { ModelError } from '../../base/errors.js';
import { analysisSettingsOf, type SystemDefinition } from '../../actors/system.js';
import { isOurs, type Command } from './protocol.js';
import { commandHandler } from './worker-processor.js';

/** A worker's own end of its line: the global scope of a Web Worker, or Node's `parentPort`. */
interface ParentPort {
  postMessage(message: unknown): void;
  addEventListener(type: 'message', listener: (event: object) => void): void;
}

/** In a worker that `runWorkers` started: runs the processor that it is given. */
export function serveSystem(system: SystemDefinition): void {
  const parent = 'WorkerGlobalScope' in globalThis ? (globalThis as ParentPort) : undefined;
  takeCommands(parent, system);
  const webLock = `procsync ${crypto.randomUUID()}`;
  void navigator.locks.request(webLock, () => {
    parent!.postMessage({ procsync: 'hello', webLock });
    return new Promise(() => {});
  });
}

/** The listener is also what keeps a worker alive while its processor waits for a doorbell. */
export function takeCommands(
  parent: ParentPort | null | undefined,
  system: SystemDefinition,
): void {
  analysisSettingsOf(system);
  if (!parent) {
    throw new ModelError(
      'serveSystem was called outside a worker.',
      'Call it in the script that the worker option of runWorkers starts.',
    );
  }
  const handle = commandHandler(system, (report) => parent.postMessage(report), false);
  parent.addEventListener('message', (event) => {
    const { data } = event as MessageEvent<Command>;
    if (isOurs(data)) handle(data);
  });
}
