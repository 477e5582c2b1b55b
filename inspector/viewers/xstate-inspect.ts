import { filter, map, type Observable } from 'rxjs';
import { ModelError } from '../../base/errors.js';
import type { SystemEvent } from '../../streams/events.js';
import { PLATFORM, type ObjectMessage } from '../../streams/object-message.js';
import { followActors, type ActorSnapshot } from '../../streams/xstate-inspection.js';
import { chartOf, type ChartState } from '../charts/chart.js';

interface DevTools {
  register(service: object): void;
}

/**
 * Shows a run in `@xstate/inspect` 0.8, which knows only XState 4. Call that package's `inspect`
 * first. The viewer can watch, but its events do not reach the run. Without `messages$`, it is shown
 * the events of the statecharts, which have no sender.
 *
 * @example
 * inspect({ iframe: false });
 * simulate(system, { observe: bridgeToXStateInspect });
 */
export function bridgeToXStateInspect(
  events$: Observable<SystemEvent>,
  messages$: Observable<ObjectMessage> = chartEventsOf(events$),
): void {
  const devTools = (globalThis as { __xstate__?: DevTools }).__xstate__;
  if (!devTools) {
    throw new ModelError(
      '@xstate/inspect is not running.',
      'Call its inspect() before the run starts.',
    );
  }
  const { onEvent, onMessage } = followActors(({ object: id, processor }, config, first) => {
    const { root } = chartOf(config);
    const definition = configOf(root);
    const listeners: ((state: object) => void)[] = [];
    const onStops: (() => void)[] = [];
    const stateOf = (
      { value, context, status }: ActorSnapshot,
      event: { type: string },
    ): object => ({
      value,
      context,
      event,
      _event: scxmlEventOf(event),
      _sessionid: id,
      done: status !== 'active',
      actions: [],
    });
    const service = {
      id,
      sessionId: id,
      parent: processor === undefined ? undefined : { sessionId: processor },
      machine: { definition, toJSON: () => definition },
      state: stateOf(first, { type: 'xstate.init' }),
      // The package wraps `send` to report each event, so that is all a call of it does.
      send: (_event: object): void => {},
      subscribe: (listener: (state: object) => void) => listeners.push(listener),
      onStop: (listener: () => void) => onStops.push(listener),
    };
    devTools.register(service);
    return {
      receive: ({ from, event }) =>
        service.send(scxmlEventOf(event, from === PLATFORM ? undefined : from)),
      change(snapshot, event) {
        service.state = stateOf(snapshot, event);
        for (const listener of listeners) listener(service.state);
        if (snapshot.status === 'stopped') for (const listener of onStops) listener();
      },
    };
  });
  messages$.subscribe(onMessage);
  events$.subscribe(onEvent);
}

function chartEventsOf(events$: Observable<SystemEvent>): Observable<ObjectMessage> {
  return events$.pipe(
    filter((event) => event.type === 'transition'),
    map(({ object, event }) => ({ from: PLATFORM, to: object, event })),
  );
}

/** The viewer's sequence diagram draws an arrow from the `origin`. */
function scxmlEventOf(event: { type: string }, origin?: string): object {
  return { name: event.type, data: event, $$type: 'scxml', type: 'external', origin };
}

/** A state as XState 4 writes it: `cond` for `guard`, and every target by its id. */
function configOf(state: ChartState): object {
  const idOf = ({ key, parent }: ChartState): string => (parent ? `${idOf(parent)}.${key}` : key);
  const on: Record<string, object[]> = {};
  for (const { event, targets, guard, actions } of state.transitions) {
    const type = { always: '', done: `done.state.${idOf(state)}` }[event] ?? event;
    const target = targets.length > 0 ? targets.map((each) => `#${idOf(each)}`) : undefined;
    (on[type] ??= []).push({ target, cond: guard, actions });
  }
  const { '': always, ...events } = on;
  const { type, initial, entry, exit, children } = state;
  return {
    id: idOf(state),
    ...(!state.parent && { predictableActionArguments: true }),
    type,
    initial,
    entry,
    exit,
    on: events,
    always,
    states: Object.fromEntries(children.map((child) => [child.key, configOf(child)])),
  };
}
