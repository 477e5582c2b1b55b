import type { InspectionEvent, Observer, StateValue } from 'xstate';
import type { MachineDefinition } from '../machines/definition.js';
import { ModelError, show } from '../base/errors.js';
import type { Listener } from './channel.js';
import type { EventOf, SystemEvent } from './events.js';
import { toPlain } from './trace/plain.js';

/** What XState's own `inspect` option takes, such as `createBrowserInspector().inspect`. */
export type Inspect = Observer<InspectionEvent> | ((event: InspectionEvent) => void);

/** An object's state as XState would give it. Its context is the object's data. */
export interface ActorSnapshot {
  readonly status: 'active' | 'stopped';
  readonly value: StateValue;
  readonly context: unknown;
}

/** What a viewer of XState actors hears of one object. */
interface ActorViewer {
  /** `sender` is the thread whose call led to it. */
  receive(event: { readonly type: string }, sender: string | undefined): void;
  change(snapshot: ActorSnapshot, event: { readonly type: string }): void;
}

type Register = (
  created: EventOf<'create'>,
  definition: MachineDefinition,
  snapshot: ActorSnapshot,
) => ActorViewer;

interface Followed {
  readonly created: EventOf<'create'>;
  viewer?: ActorViewer;
  snapshot: ActorSnapshot;
  event: { readonly type: string };
}

const INIT = { type: 'xstate.init' };
const UNSTARTED: ActorSnapshot = { status: 'active', value: {}, context: {} };

/** Gives a listener that presents each object with a statechart as an XState actor. */
export function followActors(register: Register): Listener<SystemEvent> {
  const charts = new Map<string, MachineDefinition>();
  const followed = new Map<string, Followed>();
  let sender: string | undefined;

  function change(id: string, news: Partial<ActorSnapshot>, event?: Followed['event']): void {
    const actor = followed.get(id);
    if (!actor) return;
    const { created } = actor;
    const isKnown = actor.viewer !== undefined;
    actor.snapshot = { ...actor.snapshot, ...news };
    actor.viewer ??= register(created, charts.get(created.machine!)!, actor.snapshot);
    if (event) {
      actor.event = event;
      actor.viewer.receive(event, sender);
    }
    if (isKnown || event) actor.viewer.change(actor.snapshot, actor.event);
  }

  return (event) => {
    switch (event.type) {
      case 'chart':
        charts.set(event.definition.id, event.definition);
        break;
      case 'call':
      case 'step':
        sender = event.thread;
        break;
      case 'return':
      case 'due':
      case 'boot':
        sender = undefined;
        break;
      case 'create':
        if (!charts.has(event.machine!)) break;
        followed.set(event.object, { created: event, snapshot: UNSTARTED, event: INIT });
        break;
      case 'transition':
        change(event.object, { value: event.state }, event.event);
        break;
      case 'state':
        change(event.object, { value: event.state, context: toPlain(event.data) });
        break;
      case 'delete':
        change(event.object, { status: 'stopped' });
        followed.delete(event.object);
    }
  };
}

/** Gives a listener that sends a run to an observer of XState 5's inspection events. */
export function inspectionFeed(inspect: Inspect, rootId: string): Listener<SystemEvent> {
  const next = typeof inspect === 'function' ? inspect : inspect?.next?.bind(inspect);
  if (!next) {
    throw new ModelError(
      `The inspect option is ${show(inspect)}, which takes no events.`,
      "Give a function, or an inspector's own: { inspect: createBrowserInspector().inspect }.",
    );
  }
  const refs = new Map<string | undefined, object>();
  const send = (event: object): void => next({ ...event, rootId } as InspectionEvent);
  return followActors(({ object: id, processor }, config, first) => {
    // An inspector asks for the first snapshot later, when it is idle and the run may be over.
    const actorRef = {
      id,
      sessionId: id,
      logic: { config },
      _parent: refs.get(processor),
      getSnapshot: () => first,
    };
    refs.set(id, actorRef);
    send({ type: '@xstate.actor', actorRef });
    return {
      receive: (event, sender) =>
        send({ type: '@xstate.event', actorRef, sourceRef: refs.get(sender), event }),
      change: (snapshot, event) => send({ type: '@xstate.snapshot', actorRef, event, snapshot }),
    };
  });
}
