import type { Column, ThreadRecord } from '../analyses/threads.js';
import type { IpcTables } from './tables.js';
import type { Need } from './needs.js';
import { MANY_RETRIES } from './waits.js';

/** The thread that keeps `thread` off its CPU by spinning, if one does. */
export function spinnerOver(thread: ThreadRecord): ThreadRecord | undefined {
  const { running } = thread.processor;
  if (!running?.spin || running === thread) return undefined;
  if (running.info.kind === 'main') return running;
  const isTask = thread.info.kind === 'task' || thread.info.kind === 'idle';
  const isAbove = running.info.kind !== 'task' || running.priority >= thread.priority;
  return isTask && isAbove && running.info.kind !== 'idle' ? running : undefined;
}

/**
 * The threads that might yet get somewhere if the run went on. Where the events leave it open, a
 * thread counts as live, so that what is left out is stuck for certain.
 */
export function liveThreads(
  run: IpcTables,
  needs: ReadonlyMap<ThreadRecord, readonly Need[]>,
  activations: Column<number>,
): Set<ThreadRecord> {
  const { kernel, bootStatusOf, attachments, blocks } = run;
  const live = new Set<ThreadRecord>();
  const liveOn = new Map<string, ThreadRecord[]>();
  const isBooting = kernel.threads.processors.some(({ id }) => bootStatusOf(id) === 'late');
  const anyoneActs = (): boolean => isBooting || live.size > 0;

  /** A Hwi cannot take the gates that blocks need. Any other has shown that it has no such job. */
  const isUnrelated = (thread: ThreadRecord): boolean =>
    !blocks.handlers.has(thread.id) &&
    (thread.info.kind === 'hwi' || (activations.get(thread) ?? 0) >= MANY_RETRIES);

  const canProvide = (processor: string, { isForHandlers, isHandshake }: Need): boolean => {
    const status = bootStatusOf(processor);
    if (status !== 'on') return status === 'late' || (status === 'held' && anyoneActs());
    return (liveOn.get(processor) ?? []).some((thread) => {
      if (isHandshake) return thread.info.kind !== 'hwi' && thread.info.kind !== 'clock';
      return !isForHandlers || !isUnrelated(thread);
    });
  };

  const canBeMet = (need: Need): boolean =>
    !need.isImpossible &&
    (need.threads.some((id) => live.has(kernel.threads.get(id))) ||
      need.processors.some((id) => canProvide(id, need)) ||
      (need.otherProviders ?? []).some((id) => canProvide(id, need)));

  const mayMove = (thread: ThreadRecord): boolean => {
    const { info, wait, spin, isRunnable, processor } = thread;
    const spinner = spinnerOver(thread);
    if (spinner && !live.has(spinner)) return false;
    const own = needs.get(thread);
    if (own) return own.some(canBeMet);
    if (spin?.isPoll) return anyoneActs();
    if (isRunnable || info.kind === 'hwi' || info.kind === 'clock') return true;
    if (wait?.timeout !== undefined) return true;
    if (!wait && info.kind !== 'swi') return false;
    return liveOn.has(processor.id) || (attachments.of(processor.id).hasListeners && anyoneActs());
  };

  let open = kernel.threads.all.filter(
    ({ info, processor }) => !info.internal && bootStatusOf(processor.id) === 'on',
  );
  for (let before = -1; live.size > before;) {
    before = live.size;
    for (const thread of open) {
      if (!mayMove(thread)) continue;
      live.add(thread);
      liveOn.set(thread.processor.id, [...(liveOn.get(thread.processor.id) ?? []), thread]);
    }
    open = open.filter((thread) => !live.has(thread));
  }
  return live;
}
