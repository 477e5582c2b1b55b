import { ModelError, show } from '../../base/errors.js';

/** Whatever gives up when a signal aborts. */
export interface Abortable {
  abort(reason: unknown): void;
}

/** One listener serves every wait on a signal: Node warns at the eleventh, and adds each slowly. */
const listeners = new WeakMap<AbortSignal, Set<Abortable>>();

export function checkSignal(signal: AbortSignal | undefined): void {
  if (signal === undefined || typeof signal?.addEventListener === 'function') return;
  throw new ModelError(
    `The signal is ${show(signal)}, not an AbortSignal.`,
    'Pass the signal of an AbortController: { signal: controller.signal }.',
  );
}

export function watchAbort(signal: AbortSignal, wait: Abortable): void {
  const waits = listeners.get(signal);
  if (waits) return void waits.add(wait);
  listeners.set(signal, new Set([wait]));
  signal.addEventListener('abort', abortAll);
}

export function unwatchAbort(signal: AbortSignal, wait: Abortable): void {
  const waits = listeners.get(signal);
  if (!waits?.delete(wait) || waits.size > 0) return;
  listeners.delete(signal);
  signal.removeEventListener('abort', abortAll);
}

function abortAll(this: AbortSignal): void {
  for (const wait of listeners.get(this) ?? []) wait.abort(this.reason);
}
