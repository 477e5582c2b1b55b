import {
  createMachine,
  transition,
  type AnyStateMachine,
  type AnyStateNodeConfig,
  type AnyTransitionDefinition,
  type EventObject,
  type StateValue,
} from 'xstate';

const MARK = 'procsync.taken';

interface Mark {
  readonly type: typeof MARK;
  readonly params: object;
}

/**
 * A copy of a machine in which each transition has one more action, its mark. XState tells which
 * actions an event leads to, but not which transitions it selects.
 */
export function withMarks(machine: AnyStateMachine): AnyStateMachine {
  const config = markState(machine.config as AnyStateNodeConfig) as AnyStateMachine['config'];
  return createMachine(config as never, machine.implementations as never);
}

/** The marks of the transitions that a marked machine takes for an event. */
export function marksTaken(
  marked: AnyStateMachine,
  { value, context }: { readonly value: StateValue; readonly context: unknown },
  event: EventObject,
): object[] {
  const [, actions] = transition(marked, marked.resolveState({ value, context }), event);
  return (actions as readonly unknown[]).filter(isMark).map(({ params }) => params);
}

/** None for a transition that only says that its event is ignored. */
export function markOf({ actions }: AnyTransitionDefinition): object | undefined {
  return (actions as readonly unknown[]).find(isMark)?.params;
}

function isMark(action: unknown): action is Mark {
  return (action as Partial<Mark>).type === MARK;
}

function markState(state: AnyStateNodeConfig): object {
  const { states, on, always, onDone } = state;
  return {
    ...state,
    states: states && mapValues(states, (child) => markState(child as AnyStateNodeConfig)),
    on: on && mapValues(on, markTransitions),
    always: always && markTransitions(always),
    onDone: onDone && markTransitions(onDone),
  };
}

function markTransitions(transitions: unknown): object[] {
  return [transitions].flat().map((each) => {
    const config: { target?: unknown; actions?: unknown } =
      typeof each === 'string' ? { target: each } : (each ?? {});
    const actions = [config.actions ?? []].flat();
    if (config.target === undefined && actions.length === 0) return config;
    return { ...config, actions: [...actions, { type: MARK, params: {} } satisfies Mark] };
  });
}

function mapValues(record: object, change: (value: unknown) => unknown): object {
  return Object.fromEntries(Object.entries(record).map(([key, value]) => [key, change(value)]));
}
