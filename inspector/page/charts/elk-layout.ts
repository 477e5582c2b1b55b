import type { ELK, ElkNode } from 'elkjs';
import { around, type ChartState } from '../../charts/chart.js';
import type { Arrow, Figure } from '../../charts/figure.js';
import type { Box, Layout, Point } from '../../charts/layout.js';

/** The choices that shape one layout of a figure. */
export interface Plan {
  /** The paths of the states whose children run downwards. The others' run to the right. */
  readonly downwards: readonly string[];
  /** The paths of the states whose children are wrapped, like a long line of text. */
  readonly wrapped: readonly string[];
  /** Which arrows may point backwards: as few as can be, or none on the way from the start. */
  readonly cycles: 'GREEDY' | 'DEPTH_FIRST';
}

const PADDING = 14;

/**
 * Lays out each state's children by themselves, so that each can run in its own direction. An arrow
 * crosses a border through a port, which all the arrows for the same target share.
 */
export async function layOut(elk: ELK, figure: Figure, plan: Plan): Promise<Layout> {
  const { chart, style, heads, arrows } = figure;
  const crossed = new Set(
    arrows.flatMap(({ source, target }) => [...around(source, target), ...around(target, source)]),
  );
  const nodes = new Map(
    chart.states.map((state, i): [ChartState, ElkNode] => {
      const { width, height } = heads[i]!;
      const isLeaf = state.children.length === 0;
      const degree = arrows.filter(
        ({ source, target }) => source === state || target === state,
      ).length;
      const tall = plan.downwards.includes(state.parent?.path ?? '')
        ? height
        : Math.max(height, 10 * degree);
      const inside = {
        ports: [],
        edges: [],
        layoutOptions: optionsOf(state, width, height, plan, crossed),
      };
      return [state, { id: `state${i}`, ...(isLeaf ? { width, height: tall } : inside) }];
    }),
  );
  for (const [{ children, initial }, node] of nodes) {
    const ordered = children.toSorted(
      (a, b) => Number(b.key === initial) - Number(a.key === initial),
    );
    node.children = ordered.map((child) => nodes.get(child)!);
  }
  const routes = arrows.map((arrow) => route(arrow, nodes, crossed));
  const root = nodes.get(chart.root)!;
  Object.assign(root.layoutOptions!, {
    'elk.json.shapeCoords': 'ROOT',
    'elk.json.edgeCoords': 'ROOT',
  });

  const placed = descendantsOf(await elk.layout(root));
  const edges = placed.flatMap((node) => node.edges ?? []);
  const edgeOf = (id: string): (typeof edges)[number] => edges.find((edge) => edge.id === id)!;
  return {
    style,
    boxes: chart.states.map((_, i): Box => {
      const node = placed.find(({ id }) => id === `state${i}`)!;
      return [...pointOf(node), ...pointOf({ x: node.width, y: node.height })];
    }),
    arrows: routes.map((ids) => ({
      points: ids
        .flatMap((id) => edgeOf(id).sections!)
        .flatMap(({ startPoint, bendPoints = [], endPoint }) => [
          startPoint,
          ...bendPoints,
          endPoint,
        ])
        .map(pointOf)
        .filter(
          ([x, y], i, all) => i === 0 || Math.hypot(x - all[i - 1]![0], y - all[i - 1]![1]) > 1,
        ),
      label: pointOf(edgeOf(ids[0]!).labels![0]!),
    })),
  };
}

/** Adds an arrow's ports and edges, and gives the ids of those edges in order. */
function route(
  { source, target, label }: Arrow,
  nodes: ReadonlyMap<ChartState, ElkNode>,
  crossed: ReadonlySet<ChartState>,
): string[] {
  const [left, entered] = [around(source, target), around(target, source).reverse()];
  const common = (left.at(-1) ?? source).parent!;
  const portOf = (state: ChartState, way: string = 'through'): string => {
    const node = nodes.get(state)!;
    const id = `${node.id}-${way}-${nodes.get(target)!.id}`;
    if (!node.ports!.some((port) => port.id === id)) node.ports!.push({ id, width: 0, height: 0 });
    return id;
  };
  // On a state that has ports, ELK would put an arrow without one in the corner.
  const endOf = (state: ChartState, way: string): string =>
    crossed.has(state) ? portOf(state, way) : nodes.get(state)!.id;
  const stops = [
    endOf(source, 'out'),
    ...[...left, ...entered].map((state) => portOf(state)),
    endOf(target, 'in'),
  ];
  return [...left, common, ...entered].map((container, i) => {
    const edges = nodes.get(container)!.edges!;
    const id = `${stops[i]} ${stops[i + 1]}`;
    const { width, height } = label;
    const labels =
      i > 0
        ? []
        : [{ text: id, width, height, layoutOptions: { 'elk.edgeLabels.inline': 'true' } }];
    if (!edges.some((edge) => edge.id === id))
      edges.push({ id, sources: [stops[i]!], targets: [stops[i + 1]!], labels });
    return id;
  });
}

function optionsOf(
  state: ChartState,
  width: number,
  height: number,
  plan: Plan,
  crossed: ReadonlySet<ChartState>,
): Record<string, string> {
  const hasLoneRegions =
    state.type === 'parallel' && !state.children.some((region) => crossed.has(region));
  return {
    'elk.algorithm': hasLoneRegions ? 'rectpacking' : 'layered',
    'elk.direction': plan.downwards.includes(state.path) ? 'DOWN' : 'RIGHT',
    'elk.aspectRatio': '2',
    'elk.padding': `[top=${height + 10},left=${PADDING + 10},bottom=${PADDING},right=${PADDING}]`,
    'elk.nodeSize.constraints': 'MINIMUM_SIZE',
    'elk.nodeSize.minimum': `(${width},${height})`,
    'elk.separateConnectedComponents': 'false',
    'elk.spacing.nodeNode': '18',
    'elk.spacing.edgeNode': '12',
    'elk.spacing.edgeEdge': '9',
    'elk.spacing.edgeLabel': '0',
    'elk.layered.spacing.nodeNodeBetweenLayers': '15',
    'elk.layered.spacing.edgeNodeBetweenLayers': '13',
    'elk.layered.spacing.edgeEdgeBetweenLayers': '8',
    'elk.layered.cycleBreaking.strategy': plan.cycles,
    'elk.layered.nodePlacement.strategy': 'NETWORK_SIMPLEX',
    'elk.layered.wrapping.strategy': plan.wrapped.includes(state.path) ? 'MULTI_EDGE' : 'OFF',
  };
}

function descendantsOf(node: ElkNode): ElkNode[] {
  return [node, ...(node.children ?? []).flatMap(descendantsOf)];
}

function pointOf({ x = 0, y = 0 }: { x?: number | undefined; y?: number | undefined }): Point {
  return [Math.round(x), Math.round(y)];
}
