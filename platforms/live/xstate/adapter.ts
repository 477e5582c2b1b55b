import type { ActorLogic, AnyActorRef, AnyActorScope, AnyStateMachine } from 'xstate';
import type { AnyEvent, Types } from '../../../actors/runtime/ref.js';
import { Instance } from './instance.js';
import type { Protocol } from './protocol.js';
import { RequestWatcher, type WatcherEvent } from './request-watcher.js';
import { hasStopped, withSystemId } from './senders.js';
import type { FullSnapshot, PrimitiveSnapshot } from './snapshot.js';

/** An instance moves on to the next snapshot. One that is restored or used twice makes its own. */
const instances = new WeakMap<FullSnapshot, Instance>();
const protocols = /* @__PURE__ */ new WeakMap<object, Protocol>();
const watchers = new WeakMap<AnyActorRef, RequestWatcher>();

/** Makes XState actor logic of a definition. As a machine's are, its transitions are pure. */
export function toActorLogic<Input, Data, Event extends { type: string }, Answer, T extends Types>(
  typed: Protocol<Input, Data, Event, Answer, T>,
): ActorLogic<PrimitiveSnapshot<Data>, Event, Input | undefined> {
  const protocol = typed as unknown as Protocol;
  const logic: ActorLogic<FullSnapshot, AnyEvent, unknown> = {
    getInitialSnapshot: ({ id }, input) => snapshotOf(new Instance(protocol, id, input)),
    start({ requests }, { self }) {
      watchers.set(self, new RequestWatcher(self));
      watchers.get(self)!.watch(requests);
    },
    transition(snapshot, event, scope) {
      try {
        return transition(protocol, snapshot, event, scope);
      } catch (error) {
        watchers.get(scope.self)?.watch([]);
        throw error;
      }
    },
    getPersistedSnapshot: (snapshot) => ({
      ...snapshot,
      requests: snapshot.requests?.map((request) => withSystemId(request, protocol.kind)),
    }),
  };
  protocols.set(logic, protocol);
  return logic as never;
}

/** The statechart of a logic that is one of ours. */
export function chartOfLogic(logic: object): AnyStateMachine | undefined {
  return protocols.get(logic)?.chart;
}

function transition(
  protocol: Protocol,
  snapshot: FullSnapshot,
  event: AnyEvent,
  { id, self, system, defer }: AnyActorScope,
): FullSnapshot {
  if (snapshot.status !== 'active') return snapshot;
  const watcher = watchers.get(self);
  if (event.type === 'xstate.stop') {
    defer(() => watcher?.watch([]));
    return { ...snapshot, status: 'stopped' };
  }
  let instance = instances.get(snapshot);
  instances.delete(snapshot);
  if (!instance) {
    instance = new Instance(protocol, id, snapshot.input, snapshot.context, snapshot.lastSerial);
    instance.replay(snapshot.requests, system);
  }
  instance.dropStopped();
  const own = event as WatcherEvent;
  if (own.type !== 'procsync.timeout') instance.receive(event);
  else if (own.left > 0) defer(() => watcher?.startTimer(own.serial, own.left));
  else instance.expire(own.serial);
  const next = snapshotOf(instance);
  defer(() => watcher?.watch(next.requests));
  for (const [to, answer] of instance.answers.splice(0))
    if (to) defer(() => hasStopped(to) || to.send({ ...answer, actorId: id }));
  return next;
}

function snapshotOf(instance: Instance): FullSnapshot {
  const snapshot = instance.snapshot();
  instances.set(snapshot, instance);
  return snapshot;
}
