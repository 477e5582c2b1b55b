import type { IpcEvents } from './ipc/events.js';
import type { KernelEvents } from './kernel-events.js';
import type { NetEvents } from './net/events.js';
import type { Time } from '../base/time.js';
import type { TimingEvents } from './timing/events.js';

type Fields = KernelEvents & IpcEvents & NetEvents & TimingEvents;

export type EventType = keyof Fields;

/** The event of one type. */
export type EventOf<Type extends EventType> = Type extends unknown
  ? { readonly type: Type; readonly time: Time } & Readonly<Fields[Type]>
  : never;

/** Anything that happens in a run. Narrow it by `type`. */
export type SystemEvent = EventOf<EventType>;
