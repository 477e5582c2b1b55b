import type { ELK } from 'elkjs';
import type { Chart } from '../../charts/chart.js';
import { figureOf, type Style } from '../../charts/figure.js';
import type { Layout } from '../../charts/layout.js';
import { layOut, type Plan } from './elk-layout.js';

/** The room that the page has for a chart at 1280 by 720. */
const [ROOM_WIDTH, ROOM_HEIGHT] = [1046, 512];
/** A chart that fits at this scale is easy to read, and no better layout is looked for. */
const GOOD_SCALE = 0.85;
const POOR_SCALE = 0.5;

type Attempt = Plan & Style;

/** A chart's layout in full and, if that is large, in outline. */
export async function layoutsOf(elk: ELK, chart: Chart): Promise<Layout[]> {
  const full = await bestLayout(elk, chart, false);
  return scaleOf(full) >= GOOD_SCALE ? [full] : [full, await bestLayout(elk, chart, true)];
}

/** Changes one choice at a time, and keeps each change that lets the chart be drawn larger. */
async function bestLayout(
  elk: ELK,
  chart: Chart,
  isOutline: boolean,
  hasStubs: boolean = false,
): Promise<Layout> {
  const attempt = ({ columns, ...plan }: Attempt): Promise<Layout> =>
    layOut(elk, figureOf(chart, { isOutline, columns, hasStubs }), plan);
  const groups = chart.states.filter(
    ({ type, children }) => type === 'compound' && children.length > 1,
  );
  const changes: ((from: Attempt) => Partial<Attempt>)[] = [
    ({ downwards }) => ({ downwards: [...downwards, ''], columns: 48 }),
    ({ columns }) => ({ columns: columns === 48 ? 26 : 48 }),
    () => ({ cycles: 'GREEDY' }),
    ...groups.map(({ path }) => ({ downwards }: Attempt) => ({
      downwards: downwards.includes(path)
        ? downwards.filter((each) => each !== path)
        : [...downwards, path],
    })),
    ...groups
      .filter(({ children }) => children.length > 5)
      .map(({ path }) => ({ wrapped }: Attempt) => ({ wrapped: [...wrapped, path] })),
    () => ({ columns: isOutline ? 14 : 20 }),
  ];
  // Stubs make states wide, so nested ones start out in columns.
  const start = hasStubs
    ? { columns: 48, downwards: groups.flatMap(({ path }) => path || []) }
    : { columns: 26, downwards: [] };
  let choices: Attempt = { isOutline, ...start, wrapped: [], cycles: 'DEPTH_FIRST' };
  let best = await attempt(choices);
  for (const change of changes) {
    if (scaleOf(best) >= GOOD_SCALE) break;
    const next = { ...choices, ...change(choices) };
    // ELK throws on some combinations of options.
    const layout = await attempt(next).catch(() => best);
    if (scaleOf(layout) <= 1.02 * scaleOf(best) || hasLooseArrow(chart, layout)) continue;
    [choices, best] = [next, layout];
  }
  if (hasStubs || scaleOf(best) >= POOR_SCALE) return best;
  const stubbed = await bestLayout(elk, chart, isOutline, true);
  return scaleOf(stubbed) > 0.9 * scaleOf(best) ? stubbed : best;
}

/** Where ELK wraps a row of states, it may cut an arrow short. */
function hasLooseArrow(chart: Chart, { style, boxes, arrows }: Layout): boolean {
  return figureOf(chart, style).arrows.some(({ target }, i) => {
    const [x, y] = arrows[i]!.points.at(-1)!;
    const [left, top, width, height] = boxes[chart.states.indexOf(target)]!;
    return Math.max(left - x, x - left - width, top - y, y - top - height) > 2;
  });
}

function scaleOf({ boxes: [root] }: Layout): number {
  return Math.min(ROOM_WIDTH / root![2], ROOM_HEIGHT / root![3]);
}
