import type { StateValue } from 'xstate';
import type { MachineDefinition } from '../../machines/definition.js';
import type { Bus } from '../../streams/bus.js';
import type { EventOf } from '../../streams/events.js';
import { localName } from '../../streams/report/figures.js';
import { Track } from './track.js';

export interface ObjectHistory {
  readonly id: string;
  /** Its `id` without its processor's. */
  readonly name: string;
  /** It belongs to the kernel or to a library, not to the model. */
  readonly isInternal: boolean;
  /** The object that it is a part of, as a mailbox's semaphores are. */
  readonly partOf: string | undefined;
  readonly created: EventOf<'create'>;
  readonly exists: Track<boolean>;
  readonly states: Track<EventOf<'state'>>;
  readonly transitions: Track<EventOf<'transition'>>;
  /** Its outermost state, if it is of a kind whose states last and tell a story. */
  readonly phases: Track<string | undefined> | undefined;
  /** Its reads and writes, if it is a variable. */
  readonly accesses: Track<EventOf<'access'>> | undefined;
}

const PHASED = new Set(['processor', 'peer', 'interface', 'arpEntry', 'handshake', 'machine']);
const VARIABLES = new Set(['shared', 'variable']);
/** The objects that these are made of go by their owner's id and a further name. */
const COMPOSITES = new Set(['mailbox']);

/** Keeps every state and transition of every object, and the statecharts that they follow. */
export class ObjectHistories {
  readonly byId = new Map<string, ObjectHistory>();
  readonly charts = new Map<string, MachineDefinition>();

  constructor(private readonly now: { readonly index: number }) {}

  listen(bus: Bus): void {
    const { now } = this;
    bus.on('chart', ({ definition }) => this.charts.set(definition.id, definition));
    bus.on('create', (event) => this.add(event).exists.set(now.index, true));
    bus.on('delete', ({ object }) => this.remove(this.byId.get(object)));
    bus.on('access', (event) => this.byId.get(event.object)?.accesses?.set(now.index, event));
    bus.on('state', (event) => {
      const object = this.byId.get(event.object);
      object?.states.set(now.index, event);
      if (object?.phases && object.exists.last)
        object.phases.set(now.index, phaseOf(object, event.state));
    });
    bus.on('transition', (event) => this.byId.get(event.object)?.transitions.set(now.index, event));
  }

  /** Nothing is known of them from here on, until they are restated. */
  forget(): void {
    for (const object of this.byId.values()) this.remove(object);
  }

  /** An object's name as its own processor would give it. */
  nameOf(id: string): string {
    return this.byId.get(id)?.name ?? id;
  }

  private remove(object: ObjectHistory | undefined): void {
    object?.exists.set(this.now.index, false);
    object?.phases?.set(this.now.index, undefined);
  }

  private add(created: EventOf<'create'>): ObjectHistory {
    const { object: id, processor } = created;
    const owner = this.byId.get(id.slice(0, id.lastIndexOf('.')));
    const partOf = COMPOSITES.has(owner?.created.kind ?? '') ? owner!.id : undefined;
    const object: ObjectHistory = this.byId.get(id) ?? {
      id,
      name: processor ? localName(id, processor) : id,
      isInternal: created.thread?.internal === true || partOf !== undefined,
      partOf,
      created,
      exists: new Track(),
      states: new Track(),
      transitions: new Track(),
      phases: PHASED.has(created.kind) ? new Track() : undefined,
      accesses: VARIABLES.has(created.kind) ? new Track() : undefined,
    };
    this.byId.set(id, object);
    return object;
  }
}

/** Whether it has a state to show. An application's machine that has ended keeps its last one. */
export function isShownAt({ exists, states, created }: ObjectHistory, index: number): boolean {
  if (exists.at(index)) return true;
  const { status = 'active' } = Object(states.at(index)?.data);
  return created.kind === 'machine' && status !== 'active';
}

/** The state of an object's machine just after the event at `index`. */
export function stateAt({ exists, states, transitions }: ObjectHistory, index: number): StateValue {
  const newer = states.startAt(index) > transitions.startAt(index) ? states : transitions;
  // An object made again under an earlier one's name does not start in that one's last state.
  const isEarlierOnes = exists.at(index) && newer.startAt(index) < exists.startAt(index);
  return (isEarlierOnes ? undefined : newer.at(index)?.state) ?? {};
}

/** The innermost states: one for each region. */
export function leavesOf(state: StateValue): string[] {
  if (typeof state !== 'object') return [String(state)];
  return Object.entries(state).flatMap(([key, inner = {}]) => {
    const leaves = leavesOf(inner);
    return leaves.length > 0 ? leaves : key;
  });
}

/** A handshake that has asked or answered is still detached, but that is not the news. */
function phaseOf({ created }: ObjectHistory, state: StateValue): string | undefined {
  if (created.kind === 'machine') return leavesOf(state).join(', ');
  if (typeof state !== 'object') return state;
  return typeof state.detached === 'string' && state.detached !== 'idle'
    ? state.detached
    : Object.keys(state)[0];
}
