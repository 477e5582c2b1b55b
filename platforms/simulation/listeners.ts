import type { Observable } from 'rxjs';
import { ModelError, show } from '../../base/errors.js';
import type { Bus } from '../../streams/bus.js';
import type { SystemEvent } from '../../streams/events.js';
import type { ObjectMessage } from '../../streams/object-message.js';
import { TraceWriter } from '../../streams/trace/writer.js';
import { inspectionFeed, type Inspect } from '../../streams/xstate-inspection.js';
import type { Dispatcher } from '../../actors/runtime/dispatcher.js';

/** The options through which a run is heard, on any platform. */
export interface Listeners {
  /**
   * Gets the run's events, and the messages that its objects send each other. It is called before the
   * builder runs, so that a subscriber hears all of them.
   */
  readonly observe?: (
    events$: Observable<SystemEvent>,
    messages$: Observable<ObjectMessage>,
  ) => void;
  /** Gets XState's inspection events, as `createActor`'s option does: for `@statelyai/inspect`. */
  readonly inspect?: Inspect;
  /** Gets each line of the trace, without its line end, as the run goes. */
  readonly trace?: (line: string) => void;
}

export function checkListeners({ trace, observe }: Listeners): void {
  checkListener(trace, 'trace', '(line) => lines.push(line)');
  checkListener(observe, 'observe', '(events$) => events$.subscribe(console.log)');
}

/** Call it before the run's first event. */
export function connectListeners(
  { trace, inspect, observe }: Listeners,
  run: { readonly system: string; readonly seed: number | null },
  { bus, dispatcher }: { readonly bus: Bus; readonly dispatcher: Pick<Dispatcher, 'messages$'> },
  events$: Observable<SystemEvent> = bus.events$,
): void {
  if (trace) {
    const writer = new TraceWriter(trace, run);
    bus.onAny((event) => writer.add(event));
  }
  if (inspect !== undefined) {
    const { onEvent, onMessage } = inspectionFeed(inspect, run.system);
    bus.onAny(onEvent);
    dispatcher.messages$.subscribe(onMessage);
  }
  observe?.(events$, dispatcher.messages$);
}

function checkListener(listener: unknown, option: string, example: string): void {
  if (!listener || typeof listener === 'function') return;
  throw new ModelError(
    `The ${option} option is ${show(listener)}.`,
    `Give a function: ${example}.`,
  );
}
