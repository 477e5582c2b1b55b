import type { StateValue } from 'xstate';
import type { MachineDefinition } from '../../machines/definition.js';

export interface ChartState {
  /** Its keys from the root, joined by dots. The root's is empty. */
  readonly path: string;
  readonly key: string;
  readonly parent: ChartState | undefined;
  readonly type: 'atomic' | 'compound' | 'parallel' | 'final' | 'history';
  readonly initial: string | undefined;
  readonly entry: readonly string[];
  readonly exit: readonly string[];
  /** The actors that run while it is active. */
  readonly invoke: readonly string[];
  readonly children: ChartState[];
  readonly transitions: ChartTransition[];
}

export interface ChartTransition {
  readonly source: ChartState;
  /** None if the machine stays where it is. */
  readonly targets: readonly ChartState[];
  /** An event's type, `always`, `done`, `after` and a delay, or an actor and how it ended. */
  readonly event: string;
  /** What the types of the events that it takes begin with, if it takes more than one. */
  readonly prefix: string | undefined;
  readonly guard: string | undefined;
  readonly actions: readonly string[];
  /** Its place, from 1, among the alternatives for its event. 0 if it is the only one. */
  readonly rank: number;
}

/** A machine's definition with its shorthands spelt out and its targets resolved. */
export interface Chart {
  readonly id: string;
  readonly root: ChartState;
  /** Parents before their children. */
  readonly states: readonly ChartState[];
}

type Config = Readonly<Record<string, unknown>>;

export function chartOf(definition: MachineDefinition): Chart {
  const configs = new Map<ChartState, Config>();
  const byId = new Map<string, ChartState>();

  function add(key: string, config: Config, parent?: ChartState): ChartState {
    const children = Object.entries<Config>(Object(config.states));
    const path = parent?.parent ? `${parent.path}.${key}` : parent ? key : '';
    const state: ChartState = {
      path,
      key,
      parent,
      type: (config.type as ChartState['type']) ?? (children.length > 0 ? 'compound' : 'atomic'),
      initial: toArray(config.initial).map((each) => String(Object(each).target ?? each))[0],
      entry: namesOf(config.entry),
      exit: namesOf(config.exit),
      invoke: toArray(config.invoke).map((each) => String(Object(each).id ?? Object(each).src)),
      children: [],
      transitions: [],
    };
    configs.set(state, config);
    if (typeof config.id === 'string') byId.set(config.id, state);
    for (const [name, child] of children) state.children.push(add(name, Object(child), state));
    return state;
  }

  function resolve(source: ChartState, target: string): ChartState | undefined {
    // An id may have dots in it, as a machine's that is named after its processor does.
    if (target.startsWith(`#${definition.id}.`))
      return descend(root, target.slice(definition.id.length + 2).split('.'));
    const [first = '', ...rest] = target.split('.');
    if (first.startsWith('#'))
      return byId.get(target.slice(1)) ?? descend(byId.get(first.slice(1)), rest);
    return first === ''
      ? descend(source, rest)
      : descend(source.parent ?? source, [first, ...rest]);
  }

  const root = add(definition.id, definition);
  for (const [source, config] of configs) {
    for (const [event, alternatives, prefix] of handlersOf(config)) {
      const list = toArray(alternatives);
      for (const [i, given] of list.entries()) {
        const { target, guard, actions }: Config =
          typeof given === 'string' ? { target: given } : Object(given);
        source.transitions.push({
          source,
          targets: toArray(target).flatMap((each) => resolve(source, String(each)) ?? []),
          event,
          prefix,
          guard: namesOf(guard)[0],
          actions: namesOf(actions),
          rank: list.length > 1 ? i + 1 : 0,
        });
      }
    }
  }
  return { id: definition.id, root, states: [...configs.keys()] };
}

/** Every state that is active in `value`, from `state` down. Where it is silent, the initial ones are. */
export function activeIn(state: ChartState, value: StateValue | undefined): ChartState[] {
  const inner = typeof value === 'string' ? { [value]: {} } : (value ?? {});
  const isSilent = Object.keys(inner).length === 0;
  const children = isSilent
    ? initialsOf(state)
    : state.children.filter(({ key }) => Object.hasOwn(inner, key));
  return [state, ...children.flatMap((child) => activeIn(child, inner[child.key]))];
}

export function isWithin(state: ChartState | undefined, ancestor: ChartState): boolean {
  return state !== undefined && (state === ancestor || isWithin(state.parent, ancestor));
}

/** Neither is the other, nor inside it. */
export function areApart(a: ChartState, b: ChartState): boolean {
  return !isWithin(a, b) && !isWithin(b, a);
}

/** The states round `state` that `other` is outside of, from the inside out. */
export function around(state: ChartState, other: ChartState): ChartState[] {
  return isWithin(other, state.parent!) ? [] : [state.parent!, ...around(state.parent!, other)];
}

/** The children that a state starts in. */
export function initialsOf({ type, initial, children }: ChartState): ChartState[] {
  return children.filter(({ key }) => type === 'parallel' || key === initial);
}

/** `[isLast]`, or `[else]` for the last of several alternatives. */
export function conditionOf({ guard, rank }: ChartTransition): string {
  return guard === undefined ? (rank > 1 ? '[else]' : '') : `[${guard}]`;
}

type Handler = [event: string, alternatives: unknown, prefix?: string | undefined];

function handlersOf({ on, after, always, onDone, invoke }: Config): Handler[] {
  const named = Object.entries(Object(on)).map(([event, to]): Handler => [
    event,
    to,
    event.endsWith('*') ? event.slice(0, -1) : undefined,
  ]);
  const delayed = Object.entries(Object(after)).map(([delay, to]): Handler => [
    `after ${delay}`,
    to,
    `xstate.after.${delay}.`,
  ]);
  const invoked = toArray(invoke).flatMap((each): Handler[] => {
    const { id, src, onDone, onError, onSnapshot } = Object(each);
    return [
      [`${id ?? src} done`, onDone, `xstate.done.actor.${id ?? ''}`],
      [`${id ?? src} fails`, onError, `xstate.error.actor.${id ?? ''}`],
      [`${id ?? src} changes`, onSnapshot, `xstate.snapshot.${id ?? ''}`],
    ];
  });
  return [...named, ...delayed, ...invoked, ['always', always], ['done', onDone]];
}

function descend(from: ChartState | undefined, keys: readonly string[]): ChartState | undefined {
  return keys.reduce((state, key) => state?.children.find((child) => child.key === key), from);
}

/** Guards and actions written in place are functions, which a definition does not carry. */
function namesOf(given: unknown): string[] {
  return toArray(given).map((each) =>
    String(typeof each === 'string' ? each : (Object(each).type ?? 'inline')),
  );
}

function toArray(value: unknown): readonly unknown[] {
  return value === undefined ? [] : Array.isArray(value) ? value : [value];
}
