import type { MachineDefinition } from '../../machines/definition.js';
import {
  areApart,
  chartOf,
  conditionOf,
  type ChartState,
  type ChartTransition,
} from '../charts/chart.js';

/** A definition as a Mermaid state diagram. */
export function mermaidOf(definition: MachineDefinition): string {
  const { root, states } = chartOf(definition);
  const idOf = (state: ChartState): string => `s${states.indexOf(state)}`;

  function declare(state: ChartState): string[] {
    const id = idOf(state);
    const own = [
      ...(['entry', 'exit'] as const)
        .filter((when) => state[when].length > 0)
        .map((when) => escape(`${when} / ${state[when].join(', ')}`)),
      ...state.transitions.filter((each) => !isArrow(each)).map(labelOf),
    ];
    const title = `state "${escape(state.key)}" as ${id}`;
    if (state.children.length === 0) {
      const end = state.type === 'final' ? [`${id} --> [*]`] : [];
      return [title, ...(own.length > 0 ? [`${id} : ${own.join('<br>')}`] : []), ...end];
    }
    const initial = state.children.find(({ key }) => key === state.initial);
    const separator = state.type === 'parallel' ? ['--'] : [];
    const inner = [
      ...(initial ? [`[*] --> ${idOf(initial)}`] : []),
      ...state.children.flatMap((child, i) => [...(i > 0 ? separator : []), ...declare(child)]),
      ...arrowsWithin(state),
    ];
    // Mermaid lets a state with children have a note, but no description.
    const note = own.length > 0 ? [`note right of ${id}`, ...own.map(indent), 'end note'] : [];
    if (state === root && state.type !== 'parallel' && own.length === 0) return inner;
    return [`${title} {`, ...inner.map(indent), '}', ...note];
  }

  /** Mermaid puts a state where it is last named, so an arrow across a border has no `scope`. */
  function arrowsWithin(scope?: ChartState): string[] {
    return states.flatMap((source) => {
      const arrows = source.transitions.filter(isArrow);
      return [...new Set(arrows.flatMap(({ targets }) => targets))]
        .filter((target) => (source.parent === target.parent ? source.parent : undefined) === scope)
        .map((target) => {
          const labels = arrows.filter(({ targets }) => targets.includes(target)).map(labelOf);
          return `${idOf(source)} --> ${idOf(target)} : ${labels.join('<br>')}`;
        });
    });
  }

  return ['stateDiagram-v2', ...[...declare(root), ...arrowsWithin()].map(indent), ''].join('\n');
}

/** Mermaid draws no arrow between a state and one inside it. */
function isArrow({ source, targets }: ChartTransition): boolean {
  return targets.some((target) => areApart(source, target));
}

function labelOf(transition: ChartTransition): string {
  const { event, actions, targets, rank } = transition;
  const parts = [
    rank > 0 ? `${event}(${rank})` : event,
    conditionOf(transition),
    ...(isArrow(transition) ? [] : targets.map(({ key }) => `→ ${key}`)),
    actions.length > 0 ? `/ ${actions.join(', ')}` : '',
  ];
  return escape(parts.filter(Boolean).join(' '));
}

export function escape(text: string): string {
  return text.replace(
    /[^\p{L}\p{N} _.,/()[\]→*-]/gu,
    (character) => `#${character.codePointAt(0)};`,
  );
}

function indent(line: string): string {
  return `  ${line}`;
}
