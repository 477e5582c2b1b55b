import {
  areApart,
  around,
  conditionOf,
  type Chart,
  type ChartState,
  type ChartTransition,
} from './chart.js';

/** Sizes in pixels. Labels are set in a fixed-width font, so they are measured without a browser. */
export const METRICS = { character: 6.6, line: 15, title: 28, titleCharacter: 8.2, margin: 10 };

/** How much of a chart is written out, and how. */
export interface Style {
  /** An outline has the states, and the events and guards that lead from one to another. */
  readonly isOutline: boolean;
  /** The width at which text is folded. */
  readonly columns: number;
  /** Each transition is a line inside its state, which needs no routing. */
  readonly hasNoArrows?: boolean;
  /** No arrow crosses a border. Such a transition is a line in its state, and an arrow between the outer states. */
  readonly hasStubs?: boolean;
}

/** One line of text. A transition's first line has its event; its actions may run over. */
export interface Line {
  readonly transition: ChartTransition | undefined;
  readonly rank: string;
  readonly event: string;
  readonly condition: string;
  readonly actions: string;
}

export interface Text {
  readonly lines: readonly Line[];
  readonly width: number;
  readonly height: number;
}

/** All the transitions from one state to another, drawn as one arrow. */
export interface Arrow {
  readonly source: ChartState;
  readonly target: ChartState;
  readonly transitions: readonly ChartTransition[];
  readonly label: Text;
}

/** What there is to draw of a chart, before anything has a place. */
export interface Figure {
  readonly chart: Chart;
  readonly style: Style;
  /** By state, in the chart's order: its title and what it does without moving. */
  readonly heads: readonly Text[];
  readonly arrows: readonly Arrow[];
}

const BLANK: Line = { transition: undefined, rank: '', event: '', condition: '', actions: '' };

export function figureOf(chart: Chart, style: Style): Figure {
  const bundles: { source: ChartState; target: ChartState; transitions: ChartTransition[] }[] = [];
  const isStub = ({ source, targets }: ChartTransition): boolean =>
    style.hasStubs === true && targets.some(({ parent }) => parent !== source.parent);
  const heads = chart.states.map((state) => {
    const written = state.transitions.filter((transition) => {
      // An arrow from a state to one inside it would only wander round its children.
      const ends = transition.targets.filter((to) => !style.hasNoArrows && areApart(state, to));
      for (const end of ends) {
        const [source, target] = isStub(transition)
          ? [around(state, end).at(-1) ?? state, around(end, state).at(-1) ?? end]
          : [state, end];
        const bundle = bundles.find((each) => each.source === source && each.target === target);
        if (bundle) bundle.transitions.push(transition);
        else bundles.push({ source, target, transitions: [transition] });
      }
      if (ends.length > 0) return isStub(transition);
      return !style.isOutline || transition.targets.some((to) => to !== state);
    });
    return headOf(state, written, style);
  });
  const arrows = bundles.map((bundle) => {
    const stubEvents = new Set(bundle.transitions.filter(isStub).map(({ event }) => event));
    const { lines, width, height } = textOf([
      ...bundle.transitions.flatMap((each) => (isStub(each) ? [] : linesOf(each, false, style))),
      ...[...stubEvents].map((event) => ({ ...BLANK, event })),
    ]);
    return { ...bundle, label: { lines, width: width + 12, height: height + 6 } };
  });
  return { chart, style, heads, arrows };
}

function headOf(state: ChartState, transitions: readonly ChartTransition[], style: Style): Text {
  const { lines, width, height } = textOf([
    ...(['entry', 'invoke', 'exit'] as const)
      .filter((when) => state[when].length > 0 && !style.isOutline)
      .flatMap((when) => fold({ ...BLANK, event: when }, state[when], style.columns)),
    ...transitions.flatMap((each) => linesOf(each, true, style)),
  ]);
  const { title, titleCharacter, margin } = METRICS;
  const titleWidth =
    Math.ceil(state.key.length * titleCharacter) + (state.type === 'parallel' ? 80 : 20);
  return {
    lines,
    width: Math.max(width, titleWidth) + 2 * margin,
    height: title + (lines.length > 0 ? height + 8 : 0),
  };
}

function linesOf(
  transition: ChartTransition,
  namesTarget: boolean,
  { isOutline, columns }: Style,
): Line[] {
  const { rank, event, source, targets, actions } = transition;
  const to = targets
    .filter((target) => namesTarget && target !== source)
    .map(({ key }) => `→ ${key}`);
  const condition = [conditionOf(transition), ...to].filter(Boolean).join(' ');
  const first = { transition, rank: rank ? String(rank) : '', event, condition, actions: '' };
  const isTooLong = columnsOf(first) > columns && condition !== '';
  const head = isTooLong ? [{ ...first, condition: '' }] : [];
  return [
    ...head,
    ...fold(
      isTooLong ? { ...first, rank: '', event: '' } : first,
      isOutline ? [] : actions,
      columns,
    ),
  ];
}

function fold(first: Line, actions: readonly string[], columns: number): Line[] {
  const lines = [first];
  for (const [i, action] of actions.entries()) {
    const word = `${i === 0 ? '/ ' : ''}${action}${i < actions.length - 1 ? ',' : ''}`;
    const last = lines.at(-1)!;
    if (columnsOf(last) + 1 + word.length <= columns) {
      lines[lines.length - 1] = { ...last, actions: `${last.actions} ${word}` };
    } else {
      const indent = i === 0 ? ' ' : '   ';
      lines.push({ ...first, rank: '', event: '', condition: '', actions: indent + word });
    }
  }
  return lines;
}

function columnsOf({ rank, event, condition, actions }: Line): number {
  return rank.length + event.length + (condition ? condition.length + 1 : 0) + actions.length;
}

function textOf(lines: readonly Line[]): Text {
  const width = Math.ceil(Math.max(0, ...lines.map(columnsOf)) * METRICS.character);
  return { lines, width, height: lines.length * METRICS.line };
}
