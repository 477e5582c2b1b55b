import type { AnyStateMachine, AnyStateNode, AnyTransitionDefinition, StateValue } from 'xstate';
import type { Scope } from '../../actors/runtime/scope.js';
import { transitionOf, type Transition } from '../../machines/transitions.js';
import type { Bus } from '../../streams/bus.js';
import { markOf, marksTaken, withMarks } from './marked-machine.js';

/** Which parts of one statechart were reached. */
export interface ChartCoverage {
  readonly machine: string;
  readonly states: { readonly reached: string[]; readonly missed: string[] };
  readonly transitions: { readonly reached: string[]; readonly missed: string[] };
}

/** Collects the transitions that executions take, and works out what they cover of each chart. */
export class Coverage {
  private readonly taken = new Set<Transition>();

  /** Hears of transitions through their events, wherever those come from. */
  watch(bus: Bus): void {
    bus.on('transition', ({ event }) => {
      const transition = transitionOf(event);
      if (transition) this.taken.add(transition);
    });
  }

  /** The same for a search, which has no time to build an event for each. */
  tap(scope: Scope): void {
    scope.taken = this.taken;
  }

  charts(): ChartCoverage[] {
    const taken = new Map<AnyStateMachine, Transition[]>();
    for (const transition of this.taken) {
      const { machine } = transition.target;
      taken.set(machine, [...(taken.get(machine) ?? []), transition]);
    }
    return [...taken].map(([machine, transitions]) => coverageOf(machine, transitions));
  }
}

/** What several searches covered between them. */
export function mergeCoverage(charts: readonly ChartCoverage[]): ChartCoverage[] {
  return [...new Set(charts.map(({ machine }) => machine))].sort().map((machine) => {
    const same = charts.filter((chart) => chart.machine === machine);
    const merge = (part: 'states' | 'transitions'): ChartCoverage['states'] => {
      const reached = new Set(same.flatMap((chart) => chart[part].reached));
      return {
        reached: [...reached],
        missed: same[0]![part].missed.filter((name) => !reached.has(name)),
      };
    };
    return { machine, states: merge('states'), transitions: merge('transitions') };
  });
}

export function coverageOf(machine: AnyStateMachine, taken: readonly Transition[]): ChartCoverage {
  const marked = withMarks(machine);
  const marks = new Set(
    taken.flatMap(({ source, event }) => marksTaken(marked, source!.snapshot, event)),
  );
  // A first state that only dispatches on the input is over before anyone listens.
  const nodes = descendants(marked.root).filter((node) => !isDispatcher(node));
  const transitions = [marked.root, ...nodes]
    .flatMap((node) => [...[...node.transitions.values()].flat(), ...(node.always ?? [])])
    .filter(markOf);
  const reached = new Set<AnyStateNode | AnyTransitionDefinition>();
  const reach = (node: AnyStateNode | undefined): void => {
    for (let at = node; at; at = at.parent) reached.add(at);
  };
  for (const { value } of taken.flatMap(({ source, target }) => [source!, target]))
    leavesOf(marked.root, value).forEach(reach);
  for (const definition of transitions.filter((each) => marks.has(markOf(each)!))) {
    reached.add(definition);
    definition.target?.forEach(reach);
  }
  const split = <Part extends AnyStateNode | AnyTransitionDefinition>(
    parts: Part[],
    nameOf: (part: Part) => string,
  ): ChartCoverage['states'] => ({
    reached: parts.filter((part) => reached.has(part)).map(nameOf),
    missed: parts.filter((part) => !reached.has(part)).map(nameOf),
  });
  return {
    machine: machine.id,
    states: split(nodes, pathOf),
    transitions: split(transitions, labelOf),
  };
}

function descendants(node: AnyStateNode): AnyStateNode[] {
  return Object.values<AnyStateNode>(node.states).flatMap((child) => [
    child,
    ...descendants(child),
  ]);
}

function leavesOf(node: AnyStateNode, value: StateValue = {}): AnyStateNode[] {
  const children = Object.entries(typeof value === 'string' ? { [value]: {} } : value);
  if (children.length === 0) return [node];
  return children.flatMap(([key, inner]) => leavesOf(node.states[key]!, inner));
}

function isDispatcher(node: AnyStateNode): boolean {
  return node.always !== undefined && node.parent?.initial.target[0] === node;
}

function pathOf(node: AnyStateNode): string {
  return node.path.join('.') || '*';
}

function labelOf({ source, eventType, guard, target }: AnyTransitionDefinition): string {
  const condition = typeof guard === 'string' ? ` [${guard}]` : '';
  const to = target?.length ? ` → ${target.map(pathOf).join(', ')}` : '';
  return `${pathOf(source)}: ${eventType || 'always'}${condition}${to}`;
}
