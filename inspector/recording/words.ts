import type { StateValue } from 'xstate';
import { listOf } from '../../base/errors.js';
import type { EventOf, EventType } from '../../streams/events.js';
import { printable } from '../../streams/report/text.js';
import {
  isShownAt,
  leavesOf,
  stateAt,
  type ObjectHistories,
  type ObjectHistory,
} from './objects.js';
import type { Activity, Holders, ThreadHistories } from './threads.js';

/** Gives the name by which a sentence calls an object. */
export type Namer = (id: string | undefined) => string;

export type Sentences = {
  readonly [Type in EventType]?: (event: EventOf<Type>, name: Namer) => string;
};

interface Histories {
  readonly objects: ObjectHistories;
  readonly threads: ThreadHistories;
}

const LONGEST_VALUE = 120;

/** Leaves the processor out of names where the run has only one. */
export function namerOf({ objects, threads }: Histories): Namer {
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

const LEVELS: Readonly<Record<string, string>> = {
  main: 'in main',
  idle: 'idle',
  task: 'running a task',
  swi: 'running a Swi',
  hwi: 'running a Hwi',
};
const LOCKS = { hwiLock: 'Hwis', swiLock: 'Swis', taskLock: 'tasks' };

/** Completes "It is …". Of a processor it says what that is doing, and what it has disabled. */
export function stateInWords(state: StateValue): string {
  const on: Readonly<Record<string, string>> = Object(Object(state).on);
  if (!('hwiLock' in on)) return printable(listOf(leavesOf(state)));
  const disabled = Object.entries(LOCKS).flatMap(([lock, what]) =>
    on[lock] === 'held' ? what : [],
  );
  const doing = LEVELS[on.running!] ?? printable(String(on.running));
  return disabled.length > 0 ? `${doing}, with ${listOf(disabled)} disabled` : doing;
}

export const THREAD_KINDS = {
  hwi: 'Hwi',
  swi: 'Swi',
  clock: 'Clock',
  main: 'main',
  idle: 'Idle',
  task: 'Task',
};
export const HALTS = { crash: 'crashed', reset: 'was reset', exit: 'exited' };

/** `held by dsp.main`. */
export function formatHolders(
  recording: Histories,
  { ids, abandonedBy }: Holders,
  at: number,
): string {
  if (ids.length === 0) return 'free';
  const halt = recording.threads.halts.get(abandonedBy!)?.at(at);
  const names = ids.map(namerOf(recording)).join(', ');
  return `held by ${names}${halt ? `, core ${HALTS[halt.reason]}` : ''}`;
}

/** The processor that an object belongs to. A gate between processors belongs to none. */
export function homeOf({ byId }: ObjectHistories, id: string): string | undefined {
  const { kind = '', processor } = byId.get(id)?.created ?? {};
  return /^gate(MP|DualCore)$/.test(kind) ? undefined : processor;
}

/** An object's innermost state just after the event at `index`, or how an application's actor ended. */
export function shortStateAt(object: ObjectHistory, index: number): string {
  if (!isShownAt(object, index)) return 'absent';
  if (object.exists.at(index)) return shortState(stateAt(object, index));
  return printable(String(Object(object.states.at(index)!.data).status));
}

export function formatValue(value: unknown): string {
  const text = JSON.stringify(value) ?? 'undefined';
  const rest = text.length - LONGEST_VALUE;
  return printable(rest > 0 ? `${text.slice(0, LONGEST_VALUE)}[cut: ${rest} more]` : text);
}

/** What a thread printed, on one line. */
export function formatPrint({ text }: EventOf<'print'>): string {
  return `prints ${formatValue(text.trim() || text)}`;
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
