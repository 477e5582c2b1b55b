import type { Event } from '../../../actors/kernel/event.js';
import type { Program } from '../../program.js';
import type { Bindings } from '../binding.js';
import { create, lifeOf, methodsOf, timeoutOf, type Kept, type Module } from '../instances.js';

export const EVENT: Module<Kept<Event>> = { module: 'Event' };

const method = methodsOf(EVENT);

export const EVENT_CALLS: Bindings = {
  ...lifeOf('Event', EVENT),
  procsync_Event_create: (program, at, label) =>
    create(program, EVENT, { at, label }, (name) => ({ object: program.cpu.event(name) })),
  Event_pend: method((event, all, any, ticks) =>
    event.pend(all >>> 0, any >>> 0, timeoutOf(ticks)),
  ),
  Event_post: method((event, bits) => event.post(bits >>> 0)),
  Event_getPostedEvents: method((event) => event.getPostedEvents()),
};

/** For a field that may be NULL. */
export function eventAt({ objects }: Program, handle: number): Event | undefined {
  return handle === 0 ? undefined : objects.get(EVENT, handle).object;
}
