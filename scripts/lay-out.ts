// Lays out each statechart with ELK ahead of time, so that the page need not carry it.
import { createHash } from 'node:crypto';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import type { ELK, ElkNode } from 'elkjs';
import { StateMachine } from 'xstate';
import { chartOf, type ChartState } from '../inspector/charts/chart.js';
import {
  figureOf,
  keyOf,
  type Box,
  type Figure,
  type Layout,
  type Point,
} from '../inspector/charts/figure.js';
import { definitionOf } from '../machines/definition.js';
import * as machines from '../machines/index.js';

/** The room that the page has for a chart at 1280 by 720. */
const [ROOM_WIDTH, ROOM_HEIGHT] = [1040, 540];
const PADDING = 16;

/** The layout of every exported machine, by its figure's key. `root` is the package's folder. */
export async function layOutMachines(root: string): Promise<Record<string, Layout>> {
  const recipe = createHash('sha1').update(readFileSync(join(root, 'scripts/lay-out.ts')));
  const cache = join(root, 'node_modules/.cache/procsync', recipe.digest('hex'));
  mkdirSync(cache, { recursive: true });
  const layouts: Record<string, Layout> = {};
  let elk: ELK | undefined;
  for (const machine of Object.values(machines)) {
    if (!(machine instanceof StateMachine)) continue;
    const figure = figureOf(chartOf(definitionOf(machine)));
    const key = keyOf(figure);
    const file = join(cache, `${key}.json`);
    try {
      layouts[key] = JSON.parse(readFileSync(file, 'utf8')) as Layout;
    } catch {
      elk ??= new (createRequire(join(root, 'package.json'))('elkjs/lib/elk.bundled.js'))() as ELK;
      const [across, down] = [
        await layOut(elk, figure, 'RIGHT'),
        await layOut(elk, figure, 'DOWN'),
      ];
      layouts[key] = scaleOf(across) >= scaleOf(down) ? across : down;
      writeFileSync(file, JSON.stringify(layouts[key]));
    }
  }
  return layouts;
}

function scaleOf({ boxes: [root] }: Layout): number {
  return Math.min(ROOM_WIDTH / root![2], ROOM_HEIGHT / root![3]);
}

async function layOut(elk: ELK, figure: Figure, direction: 'RIGHT' | 'DOWN'): Promise<Layout> {
  const { chart, heads, arrows } = figure;
  const idOf = (state: ChartState): string => `state${chart.states.indexOf(state)}`;
  const nodeOf = (state: ChartState): ElkNode => {
    const { width, height } = heads[chart.states.indexOf(state)]!;
    if (state.children.length === 0) return { id: idOf(state), width, height };
    const initialFirst = state.children.toSorted(
      (a, b) => Number(b.key === state.initial) - Number(a.key === state.initial),
    );
    // ELK turns a nested node's least size round when it lays out downwards.
    const least = direction === 'DOWN' && state.parent ? [height, width] : [width, height];
    return {
      id: idOf(state),
      children: initialFirst.map(nodeOf),
      layoutOptions: {
        'elk.padding': `[top=${height + 12},left=${PADDING + 8},bottom=${PADDING},right=${PADDING}]`,
        'elk.nodeSize.constraints': 'MINIMUM_SIZE',
        'elk.nodeSize.minimum': `(${least.join(',')})`,
        'elk.spacing.nodeNode': '22',
        'elk.spacing.edgeNode': '14',
        'elk.spacing.edgeEdge': '10',
        'elk.spacing.edgeLabel': '0',
        'elk.layered.spacing.nodeNodeBetweenLayers': '16',
        'elk.layered.spacing.edgeNodeBetweenLayers': '14',
        'elk.layered.cycleBreaking.strategy': 'DEPTH_FIRST',
        'elk.layered.nodePlacement.strategy': 'NETWORK_SIMPLEX',
      },
    };
  };
  const root = nodeOf(chart.root);
  const graph = await elk.layout<ElkNode>({
    ...root,
    layoutOptions: {
      ...root.layoutOptions,
      'elk.algorithm': 'layered',
      'elk.direction': direction,
      'elk.hierarchyHandling': 'INCLUDE_CHILDREN',
      'elk.json.shapeCoords': 'ROOT',
      'elk.json.edgeCoords': 'ROOT',
    },
    edges: arrows.map(({ source, target, label: { width, height } }, i) => ({
      id: `arrow${i}`,
      sources: [idOf(source)],
      targets: [idOf(target)],
      labels: [{ text: '.', width, height, layoutOptions: { 'elk.edgeLabels.inline': 'true' } }],
    })),
  });

  const pointOf = ({ x = 0, y = 0 }): Point => [Math.round(x), Math.round(y)];
  const nodes = new Map<string, ElkNode>();
  const collect = (node: ElkNode): void => {
    nodes.set(node.id, node);
    node.children?.forEach(collect);
  };
  collect(graph);
  return {
    boxes: chart.states.map((state, i): Box => {
      const { x, y, width = 0, height = 0 } = nodes.get(idOf(state))!;
      return [...pointOf({ x, y }), ...pointOf({ x: Math.max(width, heads[i]!.width), y: height })];
    }),
    arrows: graph.edges!.map(({ sections = [], labels }) => ({
      points: sections
        .flatMap(({ startPoint, bendPoints = [], endPoint }) => [
          startPoint,
          ...bendPoints,
          endPoint,
        ])
        .map(pointOf),
      label: pointOf(labels![0]!),
    })),
  };
}
