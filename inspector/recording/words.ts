import type { StateValue } from 'xstate';
import type { EventOf, EventType } from '../../streams/events.js';
import { printable } from '../../streams/report/text.js';
import { stateAt, type ObjectHistories, type ObjectHistory } from './objects.js';
import type { Activity, ThreadHistories } from './threads.js';

/** Gives the name by which a sentence calls an object. */
export type Namer = (id: string | undefined) => string;

export type Sentences = {
  readonly [Type in EventType]?: (event: EventOf<Type>, name: Namer) => string;
};

const LONGEST_VALUE = 120;

/** Leaves the processor out of names where the run has only one. */
export function namerOf({
  objects,
  threads,
}: {
  readonly objects: ObjectHistories;
  readonly threads: ThreadHistories;
}): Namer {
  const isAlone = threads.running.size === 1;
  return (id = 'nobody') => printable(isAlone ? objects.nameOf(id) : String(id));
}

/** `blocked`, `spinning`, `running`: an activity without its object. */
export function shortActivity(activity: Activity): string {
  if (typeof activity !== 'object') return activity ?? 'not active';
  if (activity.type === 'spin') return activity.isPoll ? 'polling' : 'spinning';
  if (activity.on === undefined) return 'asleep';
  return activity.purpose === 'resource' ? 'blocked' : 'waiting';
}

export function formatActivity(activity: Activity, name: Namer): string {
  const word = shortActivity(activity);
  if (typeof activity !== 'object') return word;
  if (activity.on === undefined) return activity.type === 'spin' ? `${word} in a loop` : word;
  return `${word} ${word === 'waiting' ? 'for' : 'on'} ${name(activity.on)}`;
}

/** `held.contended`. Parallel regions are listed in brackets. */
export function formatState(state: StateValue): string {
  if (typeof state !== 'object') return printable(String(state));
  const parts = Object.entries(state).map(([key, inner = {}]) =>
    [printable(key), formatState(inner)].filter(Boolean).join('.'),
  );
  return parts.length > 1 ? `(${parts.join(', ')})` : parts.join('');
}

/** The innermost state, of the first region if there are several. */
export function shortState(state: StateValue): string {
  if (typeof state !== 'object') return printable(String(state));
  const [key = '', inner] = Object.entries(state)[0] ?? [];
  return (inner && shortState(inner)) || printable(key);
}

/** An object's innermost state just after the event at `index`. */
export function shortStateAt(object: ObjectHistory, index: number): string {
  if (object.exists.at(index)) return shortState(stateAt(object, index));
  // An application's actor says how it ended.
  const { status } = Object(object.states.at(index)?.data);
  return object.created.kind === 'machine' && status ? printable(String(status)) : 'absent';
}

export function formatValue(value: unknown): string {
  const text = JSON.stringify(value) ?? 'undefined';
  const rest = text.length - LONGEST_VALUE;
  return printable(rest > 0 ? `${text.slice(0, LONGEST_VALUE)}[cut: ${rest} more]` : text);
}

/** An event's type, with XState's own spelt as a chart has them: `after 500`, `done`. */
export function eventName(type: string): string {
  const [, kind, detail] = /^xstate\.(\w+)(?:\.([^.]+))?/.exec(type) ?? [];
  if (kind === undefined) return type;
  if (kind === 'promise') return `${detail}s`;
  return kind === 'after' ? `after ${detail}` : kind === 'init' ? 'start' : kind;
}

export function formatSend({ name, value }: EventOf<'send'>): string {
  const { actorId: _, ...fields } = Object(value);
  const hasFields = Object.keys(fields).length > 0;
  return hasFields ? `${eventName(name)} ${formatValue(fields)}` : eventName(name);
}
