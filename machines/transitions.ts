import {
  initialTransition,
  transition,
  type AnyMachineSnapshot,
  type AnyStateMachine,
  type EventObject,
  type StateValue,
} from 'xstate';
import type { Signal } from './signals.js';

/** A snapshot that stands once in the process, with the transitions known to leave it. */
export interface Position {
  readonly machine: AnyStateMachine;
  readonly snapshot: AnyMachineSnapshot;
  readonly key: string;
  /** The snapshot's own, which are read often enough to be kept at hand. */
  readonly value: StateValue;
  readonly tags: readonly string[];
  known: Branch;
  bySignal: (Transition | undefined)[];
}

/** What XState made of one event in one position. */
export interface Transition {
  /** None for the initial transition. */
  readonly source: Position | undefined;
  readonly event: EventObject;
  readonly target: Position;
  readonly effects: readonly string[];
  /** The machine stays as it was, and does nothing. */
  readonly isEmpty: boolean;
}

/** A trie over an event's fields, so that a lookup builds no key and allocates nothing. */
class Branch {
  transition: Transition | undefined = undefined;
  /** The field that tells its children apart, and the branch for events with another one here. */
  field = '';
  otherwise: Branch | undefined = undefined;
  ifTrue: Branch | undefined = undefined;
  ifFalse: Branch | undefined = undefined;
  /** The children for other values, as a chain in which each has its `label`. */
  labelled: Branch | undefined = undefined;

  constructor(
    readonly label: string = '',
    readonly sibling: Branch | undefined = undefined,
  ) {}
}

interface Table {
  readonly positions: Map<string, Position>;
  readonly starts: Branch;
}

const CAPACITY = 50_000;
const START: EventObject = { type: 'xstate.init' };

const tables = new Map<AnyStateMachine, Table>();
const transitionsByEvent = new WeakMap<EventObject, Transition>();
let size = 0;
let capacity = CAPACITY;

/** The machine's initial transition. Every field of `input` must be a primitive. */
export function start(machine: AnyStateMachine, input: object = {}): Transition {
  const branch = find(tableOf(machine).starts, input);
  if (branch.transition) return branch.transition;
  return learn(branch, machine, undefined, START, initialTransition(machine, input));
}

/** The transition for `event`, computed by XState the first time. Fields must be primitives. */
export function advance(from: Position, event: EventObject): Transition {
  const branch = find(from.known, event);
  if (branch.transition) return branch.transition;
  return learn(branch, from.machine, from, event, transition(from.machine, from.snapshot, event));
}

/** `advance` for one of the busiest events. */
export function advanceBy(from: Position, signal: Signal): Transition {
  const { bySignal } = from;
  const known = signal.serial < bySignal.length ? bySignal[signal.serial] : undefined;
  return known ?? learnSignal(from, signal);
}

function learnSignal(from: Position, { serial, event }: Signal): Transition {
  const { bySignal } = from;
  const learned = advance(from, event);
  while (bySignal.length <= serial) bySignal.push(undefined);
  if (capacity > 0) bySignal[serial] = learned;
  return learned;
}

/** The transition whose `event` this is, as a `transition` event on the bus carries it. */
export function transitionOf(event: EventObject): Transition | undefined {
  return transitionsByEvent.get(event);
}

/** Runs `body` with XState computing every transition afresh. */
export function withoutTransitionCache<T>(body: () => T): T {
  forget();
  capacity = 0;
  try {
    return body();
  } finally {
    capacity = CAPACITY;
  }
}

function find(root: Branch, fields: object): Branch {
  let at = root;
  for (const field in fields) {
    const value: unknown = fields[field as keyof object];
    if (at.field !== field) at = branchOn(at, field);
    if (value === true) at = at.ifTrue ??= new Branch();
    else if (value === false) at = at.ifFalse ??= new Branch();
    else at = labelled(at, typeof value === 'string' ? value : `\0${String(value)}`);
  }
  return at;
}

function branchOn(first: Branch, field: string): Branch {
  let at = first;
  while (at.field !== '' && at.field !== field) at = at.otherwise ??= new Branch();
  at.field = field;
  return at;
}

function labelled(parent: Branch, label: string): Branch {
  for (let at = parent.labelled; at !== undefined; at = at.sibling)
    if (at.label === label) return at;
  return (parent.labelled = new Branch(label, parent.labelled));
}

function learn(
  branch: Branch,
  machine: AnyStateMachine,
  source: Position | undefined,
  event: EventObject,
  [snapshot, actions]: [AnyMachineSnapshot, readonly { type: string; params?: unknown }[]],
): Transition {
  if (snapshot.status === 'error') throw snapshot.error;
  if (++size > capacity) forget();
  const effects = actions
    .filter((action) => action.type === 'xstate.emit')
    .map((action) => (action.params as { event: EventObject }).event.type);
  const target = intern(machine, snapshot);
  const isEmpty = effects.length === 0 && target.key === source?.key;
  const learned = { source, event: { ...event }, target, effects, isEmpty };
  transitionsByEvent.set(learned.event, learned);
  if (capacity > 0) branch.transition = learned;
  return learned;
}

function intern(machine: AnyStateMachine, snapshot: AnyMachineSnapshot): Position {
  const { positions } = tableOf(machine);
  const key = JSON.stringify([snapshot.value, snapshot.context]);
  let position = positions.get(key);
  if (!position) {
    const [value, tags] = [snapshot.value as StateValue, [...snapshot.tags]];
    position = { machine, snapshot, key, value, tags, known: new Branch(), bySignal: [] };
    positions.set(key, position);
  }
  return position;
}

function tableOf(machine: AnyStateMachine): Table {
  let table = tables.get(machine);
  if (!table) tables.set(machine, (table = { positions: new Map(), starts: new Branch() }));
  return table;
}

function forget(): void {
  for (const { positions } of tables.values()) {
    for (const position of positions.values())
      Object.assign(position, { known: new Branch(), bySignal: [] });
  }
  tables.clear();
  size = 0;
}
