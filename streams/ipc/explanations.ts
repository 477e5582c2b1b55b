import type { ThreadRecord } from '../analyses/threads.js';
import { briefly } from '../../base/errors.js';
import type { IpcTables } from './tables.js';
import { spinnerOver } from './liveness.js';
import type { Need } from './needs.js';

/** Why a processor does not answer `asker`, unless its own threads' waits say so. */
export function explainProcessor(
  run: IpcTables,
  id: string,
  asker: string,
  { isHandshake }: Need,
  isWaiting: (thread: ThreadRecord) => boolean,
): string | undefined {
  const down = run.kernel.downProcessors.explanationOf(id);
  if (down) return down;
  const { phase, procSync, attached } = run.attachments.of(id);
  if (isHandshake && procSync === 'NONE') {
    return `${id} uses procSync NONE, so it takes no part in the handshake.`;
  }
  if (isHandshake && attached.has(asker)) {
    const since = run.attachments.halts.has(asker) ? `, from before ${asker} was reset` : '';
    return `${id} counts ${asker} as attached already${since}, and will not shake hands again until it detaches.`;
  }
  const tasks = run.kernel.threads.all.filter(
    ({ processor, info }) =>
      processor.id === id && !info.internal && (info.kind === 'task' || info.kind === 'main'),
  );
  const left = tasks.filter(({ wait, isRunnable }) => wait || isRunnable);
  if (left.some(isWaiting) && (phase === 'started' || !isHandshake)) return undefined;
  const phases = {
    unstarted: `${id} has not called Ipc_start`,
    stopped: `${id} has called Ipc_stop`,
    started: `${id} is not calling Ipc_attach(${asker})`,
  };
  const rest = left.filter((thread) => !isWaiting(thread));
  const activities = rest.map((thread) => `${thread.id} ${activityOf(thread)}`);
  const why = left.length === 0 ? `${id} has no task left` : briefly(activities);
  return isHandshake
    ? `${phases[phase]}${why ? `, and ${left.length === 0 ? 'has no task left' : why}` : ''}.`
    : `${why}.`;
}

/** Why a thread that waits for nothing in IPC does not do its part. */
export function explainThread(run: IpcTables, thread: ThreadRecord): string {
  return (
    run.kernel.downProcessors.explanationOf(thread.processor.id) ??
    `${thread.id} ${activityOf(thread)}.`
  );
}

function activityOf(thread: ThreadRecord): string {
  const { wait, isRunnable, spin } = thread;
  const spinner = spinnerOver(thread);
  if (!wait && !isRunnable) return 'has ended';
  if (wait && wait.timeout === undefined) return `is blocked on ${wait.on}`;
  if (spinner) return `gets no CPU while ${spinner.id} spins`;
  return spin ? `is polling ${spin.on ?? 'in a loop'}` : 'is busy with something else';
}
