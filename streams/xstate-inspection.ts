import type { InspectionEvent, Observer, StateValue } from 'xstate';
import type { MachineDefinition } from '../machines/definition.js';
import { ModelError, show } from '../base/errors.js';
import type { Listener } from './channel.js';
import type { EventOf, SystemEvent } from './events.js';
import { plainMessage, type ObjectMessage } from './object-message.js';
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
  receive(message: ObjectMessage): void;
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
  /** What it was sent before its first state was known. */
  readonly early: ObjectMessage[];
  snapshot: ActorSnapshot;
  event: { readonly type: string };
}

const INIT = { type: 'xstate.init' };
const UNSTARTED: ActorSnapshot = { status: 'active', value: {}, context: {} };

/** The listeners to a run's two streams. */
export interface RunListeners {
  readonly onEvent: Listener<SystemEvent>;
  readonly onMessage: Listener<ObjectMessage>;
}

/** Presents each object with a statechart as an XState actor, and each message to it as its event. */
export function followActors(register: Register): RunListeners {
  const charts = new Map<string, MachineDefinition>();
  const followed = new Map<string, Followed>();

  function change(id: string, news: Partial<ActorSnapshot>, event?: Followed['event']): void {
    const actor = followed.get(id);
    if (!actor) return;
    const { created } = actor;
    const isKnown = actor.viewer !== undefined;
    actor.snapshot = { ...actor.snapshot, ...news };
    actor.viewer ??= register(created, charts.get(created.machine!)!, actor.snapshot);
    for (const message of actor.early.splice(0)) actor.viewer.receive(message);
    actor.event = event ?? actor.event;
    if (isKnown || event) actor.viewer.change(actor.snapshot, actor.event);
  }

  function onMessage(message: ObjectMessage): void {
    const actor = followed.get(message.to);
    if (actor?.viewer) actor.viewer.receive(plainMessage(message));
    else actor?.early.push(plainMessage(message));
  }

  function onEvent(event: SystemEvent): void {
    switch (event.type) {
      case 'chart':
        charts.set(event.definition.id, event.definition);
        break;
      case 'create':
        if (!charts.has(event.machine!)) break;
        followed.set(event.object, { created: event, snapshot: UNSTARTED, event: INIT, early: [] });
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
  }

  return { onEvent, onMessage };
}

/** Sends a run to an observer of XState 5's inspection events. */
export function inspectionFeed(inspect: Inspect, rootId: string): RunListeners {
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
      receive: ({ from, event }) =>
        send({ type: '@xstate.event', actorRef, sourceRef: refs.get(from), event }),
      change: (snapshot, event) => send({ type: '@xstate.snapshot', actorRef, event, snapshot }),
    };
  });
}
