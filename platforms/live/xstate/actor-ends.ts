import type { AnyActorRef } from 'xstate';

export type System = AnyActorRef['system'];

type Listener = (actor: AnyActorRef) => void;

const listeners = new WeakMap<System, Set<Listener>>();

/**
 * Calls back when an actor of `system` finishes, fails or is stopped, and gives a function that ends
 * that. A failure publishes nothing, and a subscriber would change whether it counts as handled. But
 * whichever way an actor ends, its system's scheduler is told.
 */
export function watchEnds(system: System, listener: Listener): () => void {
  const all = listeners.get(system) ?? tap(system);
  all.add(listener);
  return () => void all.delete(listener);
}

/** XState leaves the children of an actor that fails running. */
export function hasFailedAncestor({ _parent: parent }: AnyActorRef): boolean {
  return parent !== undefined && (hasFailed(parent) || hasFailedAncestor(parent));
}

export function hasFailed(actor: AnyActorRef): boolean {
  try {
    return actor.getSnapshot().status === 'error';
  } catch {
    // It is still making its first snapshot.
    return false;
  }
}

function tap(system: System): Set<Listener> {
  const all = new Set<Listener>();
  const { scheduler } = system;
  const { cancelAll } = scheduler;
  scheduler.cancelAll = (actor) => {
    cancelAll.call(scheduler, actor);
    for (const listener of all) listener(actor);
  };
  listeners.set(system, all);
  return all;
}
