import type { EventTrie } from '../../machines/transitions.js';
import { asStated, type Definition, type Route } from './definition.js';

/** What one type of event has been seen to do. */
export interface RouteUsage extends Route {
  uses: number;
  /** Known once the chart has had such an event. */
  factNames: readonly string[] | 'any' | undefined;
  /** The events that the chart has had, and the effects that they led to. */
  readonly met: Set<EventTrie>;
  readonly performed: Set<unknown>;
}

/** The events of one definition that have gone the general way, in all simulated runs. */
export class Usage {
  uses = 0;
  readonly routes = new Map<Route, RouteUsage>();

  constructor(private readonly kind: string) {}

  note(route: Route, decided?: EventTrie, effects?: readonly unknown[]): void {
    const usage = this.routes.get(route) ?? this.add(route);
    this.uses++;
    usage.uses++;
    if (decided && !usage.met.has(decided)) this.meet(usage, decided);
    if (effects) for (const effect of effects) usage.performed.add(effect);
  }

  private add(route: Route): RouteUsage {
    const usage: RouteUsage = {
      uses: 0,
      factNames: undefined,
      met: new Set(),
      performed: new Set(),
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
        `A defect in procsync: the facts of a ${this.kind}'s ${usage.type} were (${usage.factNames}), and are now (${names}).`,
      );
    }
    usage.met.add(decided);
  }
}

const usages = new WeakMap<Definition, Usage>();

export function usageOf(definition: Definition): Usage {
  let usage = usages.get(definition);
  if (!usage) usages.set(definition, (usage = new Usage(definition.spec.kind)));
  return usage;
}
