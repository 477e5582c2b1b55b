import type { StateValue } from 'xstate';
import type { EventOf } from '../../streams/events.js';
import {
  activeIn,
  initialsOf,
  isWithin,
  type Chart,
  type ChartState,
  type ChartTransition,
} from './chart.js';

type TransitionEvent = Pick<EventOf<'transition'>, 'event' | 'state' | 'actions'>;

/**
 * Which of a chart's transitions a recorded step took. A trace carries no guard's code, so they are
 * told from what it does carry: the event's facts, the actions performed and the states reached.
 */
export function transitionsTaken(
  chart: Chart,
  before: StateValue,
  step: TransitionEvent,
): ChartTransition[] {
  const after = new Set(activeIn(chart.root, step.state));
  const active = activeIn(chart.root, before);
  const facts: Readonly<Record<string, unknown>> = step.event;
  const taken = new Set<ChartTransition>();

  /** Whether the machine can come to rest in `after` by way of `state`. */
  function leadsOn(state: ChartState, seen: readonly ChartState[]): boolean {
    if (after.has(state)) return true;
    if (seen.includes(state)) return false;
    return eventlessFrom(state).some(({ targets }) =>
      targets.some((target) => leadsOn(target, [...seen, state])),
    );
  }

  function score({ guard, actions, targets }: ChartTransition, leaf: ChartState): number {
    if (guard !== undefined && facts[guard] === false) return -Infinity;
    const stays = after.has(leaf) || leadsOn(leaf, []);
    if (targets.length > 0 ? !targets.every((target) => leadsOn(target, [])) : !stays) {
      return -Infinity;
    }
    const performed = actions.filter((action) => step.actions.includes(action)).length;
    const isCertain = guard === undefined || facts[guard] === true;
    return 4 * performed - 2 * (actions.length - performed) + (isCertain ? 1 : 0);
  }

  function follow(leaf: ChartState, candidates: ChartTransition[], least: number): void {
    const scores = candidates.map((candidate) => score(candidate, leaf));
    const best = Math.max(...scores);
    const chosen = best > least ? candidates[scores.indexOf(best)] : undefined;
    if (!chosen || taken.has(chosen)) return;
    taken.add(chosen);
    for (const target of chosen.targets) {
      const eventless = eventlessFrom(target).filter(({ source }) => !after.has(source));
      follow(target, eventless, -Infinity);
    }
  }

  const leaves = active.filter((state) => !active.some(({ parent }) => parent === state));
  for (const leaf of leaves) {
    const handlers = active
      .filter((state) => isWithin(leaf, state))
      .reverse()
      .flatMap(({ transitions }) => transitions)
      .filter(({ event, prefix }) =>
        prefix === undefined ? event === step.event.type : step.event.type.startsWith(prefix),
      );
    // A region that did not move may simply have ignored the event.
    follow(leaf, handlers, leaves.length > 1 && after.has(leaf) ? 0 : -Infinity);
  }
  return [...taken];
}

/** The transitions that need no event, out of a state or of those that it starts in. */
function eventlessFrom(state: ChartState): ChartTransition[] {
  const own = state.transitions.filter(({ event }) => event === 'always');
  const done = state.type === 'final' ? (state.parent?.transitions ?? []) : [];
  return [
    ...initialsOf(state).flatMap(eventlessFrom),
    ...own,
    ...done.filter(({ event }) => event === 'done'),
  ];
}
