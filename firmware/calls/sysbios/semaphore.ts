import type { Semaphore } from '../../../actors/kernel/semaphore.js';
import type { SemaphoreMode } from '../../../machines/kernel/semaphore.js';
import type { Bindings } from '../binding.js';
import { create, lifeOf, methodsOf, timeoutOf, type Kept, type Module } from '../instances.js';
import { eventAt } from './event.js';

export const SEMAPHORE: Module<Kept<Semaphore>> = { module: 'Semaphore' };

/** In the order of TI's numbers. */
export const MODES: readonly SemaphoreMode[] = [
  'counting',
  'binary',
  'countingPriority',
  'binaryPriority',
];

const method = methodsOf(SEMAPHORE);

export const SEMAPHORE_CALLS: Bindings = {
  ...lifeOf('Semaphore', SEMAPHORE),
  procsync_Semaphore_create(program, at, label, count, mode, event, eventId) {
    const options = {
      count,
      mode: MODES[mode & 3],
      event: eventAt(program, event),
      eventId: eventId >>> 0,
    };
    return create(program, SEMAPHORE, { at, label }, (name) => ({
      object: program.cpu.semaphore(name, options),
    }));
  },
  Semaphore_pend: ({ objects }, handle, ticks) =>
    objects.get(SEMAPHORE, handle).object.pend(timeoutOf(ticks)),
  Semaphore_post: ({ objects }, handle) => objects.get(SEMAPHORE, handle).object.post(),
  Semaphore_getCount: method((semaphore) => semaphore.getCount()),
  Semaphore_reset: method((semaphore, count) => semaphore.reset(count)),
  Semaphore_registerEvent: (program, handle, event, eventId) =>
    program.objects
      .get(SEMAPHORE, handle)
      .object.registerEvent(eventAt(program, event) ?? null, eventId >>> 0),
};
