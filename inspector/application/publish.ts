import type { Time } from '../../base/time.js';
import type { SystemEvent } from '../../streams/events.js';

type Untimed<Event> = Event extends unknown ? Omit<Event, 'time'> : never;

/** Adds an event to an application's trace, at the present time. */
export type Publish = (
  event: Untimed<SystemEvent> | ((time: Time) => Untimed<SystemEvent>),
) => void;

/** The sender of what comes from plain code, and not from an actor. */
export const OUTSIDE = '(outside)';
