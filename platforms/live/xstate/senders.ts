import type { AnyActor, AnyActorRef } from 'xstate';
import { hasFailedAncestor, type System } from './actor-ends.js';
import { ModelError } from '../../../base/errors.js';
import type { OpenRequest } from './snapshot.js';

/** Stands for a sender that a restored system lacks. */
const MISSING = { getSnapshot: () => ({ status: 'stopped' }) } as AnyActorRef;

/** The snapshot of a stopped `fromTransition` actor stays active, so its status is not enough. */
export const seenToStop = new WeakSet<AnyActorRef>();

export function hasStopped(actor: AnyActorRef): boolean {
  return (
    seenToStop.has(actor) || actor.getSnapshot().status !== 'active' || hasFailedAncestor(actor)
  );
}

export function findSender(sender: OpenRequest['sender'], system: System): AnyActorRef | undefined {
  return typeof sender === 'string' ? (system.get(sender) ?? MISSING) : sender;
}

/** A `systemId` is the only name by which XState finds an actor again. */
export function withSystemId(request: OpenRequest, kind: string): OpenRequest {
  const { sender } = request;
  if (typeof sender !== 'object') return request;
  const systemId = (sender as Partial<AnyActor>).options?.systemId;
  if (systemId !== undefined) return { ...request, sender: systemId };
  throw new ModelError(
    `The ${kind} cannot be persisted, because ${sender.id} ${request.depth > 0 ? 'holds' : 'waits on'} it and has no systemId.`,
    'Give each sender a systemId where it is created, invoked or spawned.',
  );
}
