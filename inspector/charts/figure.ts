import type { MachineDefinition } from '../../machines/definition.js';
import {
  conditionOf,
  isWithin,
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

export type Box = readonly [x: number, y: number, width: number, height: number];
export type Point = readonly [x: number, y: number];

/** Where each part of a figure goes, in the figure's order. */
export interface Layout {
  readonly style: Style;
  readonly boxes: readonly Box[];
  readonly arrows: readonly { readonly points: readonly Point[]; readonly label: Point }[];
}

const BLANK: Line = { transition: undefined, rank: '', event: '', condition: '', actions: '' };

export function figureOf(chart: Chart, style: Style): Figure {
  const bundles: { source: ChartState; target: ChartState; transitions: ChartTransition[] }[] = [];
  const isStub = ({ source, targets }: ChartTransition): boolean =>
    style.hasStubs === true && targets.some(({ parent }) => parent !== source.parent);
  const heads = chart.states.map((state) => {
    const written = state.transitions.filter((transition) => {
      // An arrow from a state to one inside it would only wander round its children.
      const ends = transition.targets.filter(
        (to) => !style.hasNoArrows && !isWithin(to, state) && !isWithin(state, to),
      );
      for (const end of ends) {
        const [source, target] = isStub(transition)
          ? [outerOf(state, end), outerOf(end, state)]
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

/** The outermost state round `state`, or itself, that `other` is outside of. */
function outerOf(state: ChartState, other: ChartState): ChartState {
  return isWithin(other, state.parent!) ? state : outerOf(state.parent!, other);
}

/** The same for two definitions only if the layouts of one fit the other. */
export function keyOf(definition: MachineDefinition): string {
  const text = JSON.stringify(definition);
  let hash = 0x811c9dc5;
  for (let i = 0; i < text.length; i++) hash = Math.imul(hash ^ text.charCodeAt(i), 0x01000193);
  return `${definition.id}-${(hash >>> 0).toString(36)}`;
}

/** Nests the states in rows, for a figure with no arrows. */
export function layOutInRows({ chart, style, heads }: Figure): Layout {
  const GAP = 14;
  const WIDEST = 900;
  const boxes: Box[] = [];
  function place(state: ChartState, left: number, top: number): Box {
    const index = chart.states.indexOf(state);
    const head = heads[index]!;
    let [x, y, right, bottom] = [
      left + GAP,
      top + head.height + GAP,
      left + head.width,
      top + head.height,
    ];
    for (const child of state.children) {
      let [, , width, height] = place(child, x, y);
      if (x > left + GAP && x + width > WIDEST)
        [x, y, width, height] = place(child, left + GAP, bottom);
      x += width + GAP;
      [right, bottom] = [Math.max(right, x), Math.max(bottom, y + height + GAP)];
    }
    return (boxes[index] = [left, top, right - left, bottom - top]);
  }
  place(chart.root, 0, 0);
  return { style, boxes, arrows: [] };
}

function headOf(state: ChartState, transitions: readonly ChartTransition[], style: Style): Text {
  const { lines, width, height } = textOf([
    ...(['entry', 'exit'] as const)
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
