import type { EventTrie, Transition } from '../../machines/transitions.js';
import { asStated, type Definition, type Route } from './definition.js';

/** What one type of event has been seen to do. */
export interface RouteUsage extends Route {
  uses: number;
  /** Known once the chart has had such an event. */
  factNames: readonly string[] | 'any' | undefined;
  /** The events that the chart has had, and the transitions that they led to, with their effects. */
  readonly met: Set<EventTrie>;
  readonly taken: Map<Transition, readonly unknown[]>;
}

/** Of one type of event. */
const MOST_TRANSITIONS = 24;

/** The events of one definition that have gone the general way, in all simulated runs. */
export class Usage {
  uses = 0;
  readonly routes = new Map<Route, RouteUsage>();

  constructor(private readonly definition: Definition) {}

  note(route: Route, decided?: EventTrie, transition?: Transition): void {
    const usage = this.routes.get(route) ?? this.add(route);
    this.uses++;
    usage.uses++;
    if (decided && !usage.met.has(decided)) this.meet(usage, decided);
    if (transition && usage.taken.size < MOST_TRANSITIONS)
      usage.taken.set(transition, this.definition.effectsOf(transition));
  }

  private add(route: Route): RouteUsage {
    const usage: RouteUsage = {
      uses: 0,
      factNames: undefined,
      met: new Set(),
      taken: new Map(),
      ...route,
    };
    this.routes.set(route, usage);
    return usage;
  }

  private meet(usage: RouteUsage, decided: EventTrie): void {
    const names = Object.keys(decided.event).filter((name) => name !== 'type');
    usage.factNames ??= usage.facts === (asStated as unknown) ? 'any' : names;
    if (usage.factNames !== 'any' && String(usage.factNames) !== String(names)) {
      throw new Error(
        `A defect in procsync: the facts of a ${this.definition.spec.kind}'s ${usage.type} were (${usage.factNames}), and are now (${names}).`,
      );
    }
    usage.met.add(decided);
  }
}

const usages = new WeakMap<Definition, Usage>();

export function usageOf(definition: Definition): Usage {
  let usage = usages.get(definition);
  if (!usage) usages.set(definition, (usage = new Usage(definition)));
  return usage;
}
