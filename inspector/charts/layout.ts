import type { MachineDefinition } from '../../machines/definition.js';
import { fnv1a } from '../../base/fnv.js';
import type { ChartState } from './chart.js';
import type { Figure, Style } from './figure.js';

export type Box = readonly [x: number, y: number, width: number, height: number];
export type Point = readonly [x: number, y: number];

/** Where each part of a figure goes, in the figure's order. */
export interface Layout {
  readonly style: Style;
  readonly boxes: readonly Box[];
  readonly arrows: readonly { readonly points: readonly Point[]; readonly label: Point }[];
}

const GAP = 14;
const WIDEST_ROW = 900;

/** The same for two definitions only if the layouts of one fit the other. */
export function keyOf(definition: MachineDefinition): string {
  return `${definition.id}-${fnv1a(JSON.stringify(definition)).toString(36)}`;
}

/** Nests the states in rows, for a figure with no arrows. */
export function layOutInRows({ chart, style, heads }: Figure): Layout {
  const boxes: Box[] = [];
  function place(state: ChartState, left: number, top: number): Box {
    const index = chart.states.indexOf(state);
    const head = heads[index]!;
    let [right, bottom] = [left + head.width, top + head.height];
    let [x, y] = [left + GAP, bottom + GAP];
    for (const child of state.children) {
      let [, , width, height] = place(child, x, y);
      if (x > left + GAP && x + width > WIDEST_ROW) {
        [x, y, width, height] = place(child, left + GAP, bottom);
      }
      x += width + GAP;
      right = Math.max(right, x);
      bottom = Math.max(bottom, y + height + GAP);
    }
    return (boxes[index] = [left, top, right - left, bottom - top]);
  }
  place(chart.root, 0, 0);
  return { style, boxes, arrows: [] };
}
