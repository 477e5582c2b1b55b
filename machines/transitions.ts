import {
  initialTransition,
  transition,
  type AnyMachineSnapshot,
  type AnyStateMachine,
  type EventObject,
  type StateValue,
} from 'xstate';
import { effectsOf } from './effects.js';

/** A snapshot that stands once in the process, with the transitions known to leave it. */
export interface Position {
  readonly machine: AnyStateMachine;
  readonly snapshot: AnyMachineSnapshot;
  readonly key: string;
  /** The snapshot's own, which are read often enough to be kept at hand. */
  readonly value: StateValue;
  readonly tags: readonly string[];
  /** For whoever hashes `key`, to keep the result. */
  digest?: readonly number[];
  /** By the serial number of the event. */
  known: (Transition | undefined)[];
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
  /** For whoever performs the effects, to keep what it has looked up for them. */
  resolved: unknown;
}

/** A trie over the facts of one type of event, so that a lookup builds no key. */
export class EventTrie {
  /** The number of the event that ends here, among those of its machine. */
  serial = -1;
  /** The fact that tells its children apart, and the node for events with another one here. */
  fact = '';
  otherwise: EventTrie | undefined = undefined;
  ifTrue: EventTrie | undefined = undefined;
  ifFalse: EventTrie | undefined = undefined;
  /** The children for other values, as a chain in which each has its `value`. */
  valued: EventTrie | undefined = undefined;

  constructor(
    /** The type, and the facts on the way here. */
    readonly event: EventObject,
    readonly value: unknown = undefined,
    readonly sibling: EventTrie | undefined = undefined,
  ) {}
}

interface Table {
  readonly effects: readonly string[];
  /** The machine with plain functions for its effects, which XState then reports by their names. */
  readonly plain: AnyStateMachine;
  readonly positions: Map<string, Position>;
  /** By the serial number of the input. */
  starts: (Transition | undefined)[];
  readonly events: Map<string, EventTrie>;
  serials: number;
}

const CAPACITY = 50_000;
const START: EventObject = { type: 'xstate.init' };

const tables = new Map<AnyStateMachine, Table>();
const transitionsByEvent = new WeakMap<EventObject, Transition>();
let size = 0;
let capacity = CAPACITY;

/** The machine's initial transition. Every field of `input` must be a primitive. */
export function start(machine: AnyStateMachine, input: object = {}): Transition {
  const table = tableOf(machine);
  const node = find(eventsOf(machine, START.type), input);
  const known = table.starts[node.serial];
  if (known) return known;
  const learned = learn(machine, undefined, START, initialTransition(table.plain, input));
  return remember(learned, node, table.starts);
}

/** The events of one type. It stands for the one that has no facts. */
export function eventsOf(machine: AnyStateMachine, type: string): EventTrie {
  const { events } = tableOf(machine);
  if (!events.has(type)) events.set(type, new EventTrie({ type }));
  return events.get(type)!;
}

/** The event that has these facts too. They must be primitives. */
export function find(events: EventTrie, facts: object): EventTrie {
  let at = events;
  for (const fact in facts) at = childOf(at, fact, facts[fact as keyof object]);
  return at;
}

/** `find` for one fact. */
export function childOf(events: EventTrie, fact: string, value: unknown): EventTrie {
  const at = events.fact === fact ? events : branchOn(events, fact);
  return (
    (value === true ? at.ifTrue : value === false ? at.ifFalse : undefined) ?? childFor(at, value)
  );
}

/** The transition for an event, which XState computes the first time. */
export function advance(from: Position, node: EventTrie): Transition {
  const { serial } = node;
  const known = serial >= 0 && serial < from.known.length ? from.known[serial] : undefined;
  return known ?? compute(from, node);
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

function branchOn(first: EventTrie, fact: string): EventTrie {
  let at = first;
  while (at.fact !== '' && at.fact !== fact) at = at.otherwise ??= new EventTrie(at.event);
  at.fact = fact;
  return at;
}

function childFor(parent: EventTrie, value: unknown): EventTrie {
  for (let at = parent.valued; at !== undefined; at = at.sibling) if (at.value === value) return at;
  const event = { ...parent.event, [parent.fact]: value };
  const slot = value === true ? 'ifTrue' : value === false ? 'ifFalse' : 'valued';
  return (parent[slot] = new EventTrie(event, value, parent[slot]));
}

function compute(from: Position, node: EventTrie): Transition {
  const { machine, snapshot } = from;
  const outcome = transition(tableOf(machine).plain, snapshot, node.event);
  return remember(learn(machine, from, node.event, outcome), node, from.known);
}

function learn(
  machine: AnyStateMachine,
  source: Position | undefined,
  event: EventObject,
  [snapshot, actions]: [AnyMachineSnapshot, readonly { type: string }[]],
): Transition {
  if (snapshot.status === 'error') throw snapshot.error;
  if (++size > capacity) forget();
  const declared = tableOf(machine).effects;
  const effects = actions.map(({ type }) => type).filter((type) => declared.includes(type));
  const target = intern(machine, snapshot);
  const isEmpty = effects.length === 0 && target.key === source?.key;
  const learned = { source, event: { ...event }, target, effects, isEmpty, resolved: undefined };
  transitionsByEvent.set(learned.event, learned);
  return learned;
}

function remember(learned: Transition, node: EventTrie, known: Position['known']): Transition {
  if (capacity === 0) return learned;
  if (node.serial < 0) node.serial = tableOf(learned.target.machine).serials++;
  while (known.length < node.serial) known.push(undefined);
  return (known[node.serial] = learned);
}

function intern(machine: AnyStateMachine, snapshot: AnyMachineSnapshot): Position {
  const { positions } = tableOf(machine);
  const key = JSON.stringify([snapshot.value, snapshot.context]);
  let position = positions.get(key);
  if (!position) {
    const [value, tags] = [snapshot.value as StateValue, [...snapshot.tags]];
    position = { machine, snapshot, key, value, tags, known: [] };
    positions.set(key, position);
  }
  return position;
}

function tableOf(machine: AnyStateMachine): Table {
  let table = tables.get(machine);
  if (!table) {
    const effects = effectsOf(machine);
    const actions = Object.fromEntries(effects.map((name) => [name, () => {}]));
    const plain = machine.provide({ actions });
    table = { effects, plain, positions: new Map(), starts: [], events: new Map(), serials: 0 };
    tables.set(machine, table);
  }
  return table;
}

function forget(): void {
  for (const table of tables.values()) {
    for (const position of table.positions.values()) position.known = [];
    table.positions.clear();
    table.starts = [];
  }
  size = 0;
}
