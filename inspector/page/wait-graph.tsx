/** @jsxImportSource preact */
import type { JSX } from 'preact';
import { printable } from '../../streams/report/text.js';
import type { Point } from '../charts/layout.js';
import { stateAt } from '../recording/objects.js';
import type { Recording } from '../recording/recording.js';
import { partsOfNode, type WaitGraph } from '../recording/waits.js';
import { HALTS, homeOf, shortActivity, stateInWords } from '../recording/words.js';
import { Named, toStatechart } from './controls.js';
import { headTransform } from './geometry.js';
import { useSize, type Size } from './hooks.js';
import type { ViewProps } from './view.js';

const NODE = { width: 150, height: 50 };
const COLUMN = 236;

/** Threads and what they wait for: in rows if the waits make a chain, and otherwise round a ring. */
export function WaitFigure({
  graph,
  view,
  at,
}: {
  graph: WaitGraph;
  view: ViewProps;
  at: number;
}): JSX.Element {
  const { threads } = view.recording;
  const [frame, size] = useSize<HTMLDivElement>();
  const points = placesOf(graph, size);
  const links = graph.links.map(({ from, to, label }) => {
    const [start, end] = [points.get(from)!, points.get(to)!];
    const isMutual = graph.links.some((other) => other.from === to && other.to === from);
    const isClosing = graph.cycle.includes(from) && graph.cycle.includes(to);
    const length = Math.hypot(end[0] - start[0], end[1] - start[1]) || 1;
    const bow = (isMutual ? 70 : isClosing ? 36 : 0) / length;
    const bend: Point = [
      (start[0] + end[0]) / 2 + (end[1] - start[1]) * bow,
      (start[1] + end[1]) / 2 - (end[0] - start[0]) * bow,
    ];
    const [tail, tip] = [edgeOf(start, bend), edgeOf(end, bend)];
    const middle = [0, 1].map((i) => (tail[i]! + 2 * bend[i]! + tip[i]!) / 4);
    return {
      label,
      isClosing,
      middle,
      isLevel: bow === 0 && start[1] === end[1],
      path: `M${tail}Q${bend} ${tip}`,
      head: headTransform(bend, tip),
    };
  });
  return (
    <div class="waits" ref={frame} role="group" aria-label="Who waits for whom">
      <svg aria-hidden="true">
        {links.map(({ path, head, isClosing }, i) => (
          <g key={i} class={isClosing ? 'closing' : ''}>
            <path d={path} />
            <path class="head" d="M1 0l-10 -5v10z" transform={head} />
          </g>
        ))}
      </svg>
      {links.map(({ label, middle: [x, y], isClosing, isLevel }, i) => (
        <span
          key={i}
          class={`link-label ${isClosing ? 'closing' : ''} ${isLevel ? 'level' : ''}`}
          style={{ left: `${x}px`, top: `${y}px` }}
        >
          {printable(label)}
        </span>
      ))}
      {[...points].map(([id, [x, y]]) => (
        <button
          key={id}
          class={`node ${threads.get(id) ? '' : 'resource'} ${graph.cycle.includes(id) ? 'closing' : ''}`}
          style={{
            left: `${x}px`,
            top: `${y}px`,
            width: `${NODE.width}px`,
            height: `${NODE.height}px`,
          }}
          {...toStatechart(view, partsOfNode(id)[0])}
        >
          <Named id={partsOfNode(id)[0]} view={view} isLocal={isShared(view.recording, id)} />
          <small>{printable(detailOf(view.recording, id, at))}</small>
        </button>
      ))}
    </div>
  );
}

/** The processor in its id is only that of its creator. */
function isShared({ objects }: Recording, node: string): boolean {
  const [id, holder] = partsOfNode(node);
  return holder !== undefined || homeOf(objects, id) === undefined;
}

function detailOf({ threads, objects }: Recording, node: string, at: number): string {
  const [id, holder] = partsOfNode(node);
  if (holder !== undefined) return 'a block';
  const [thread, object] = [threads.get(id), objects.byId.get(id)];
  if (thread) {
    const halt = threads.halts.get(thread.processor)?.at(at);
    if (halt && !thread.activity.at(at)) return `its core ${HALTS[halt.reason]}`;
    const priority = thread.priority.at(at) ?? thread.info.priority;
    return `${shortActivity(thread.activity.at(at))} · priority ${priority}`;
  }
  if (!object) return '';
  // What a processor has disabled would not fit.
  if (threads.running.has(id))
    return `processor · ${stateInWords(stateAt(object, at)).split(',')[0]}`;
  // The chart of a gate between processors is that of one side.
  if (threads.holders.has(id) && homeOf(objects, id) === undefined)
    return `${object.created.kind} · ${threads.holders.get(id)!.at(at)?.ids[0] ? 'held' : 'free'}`;
  return [object.created.kind, object.exists.at(at) ? stateInWords(stateAt(object, at)) : 'absent']
    .filter(Boolean)
    .join(' · ');
}

function placesOf({ nodes, links, cycle }: WaitGraph, { width, height }: Size): Map<string, Point> {
  const isChain = links.every(
    ({ from, to }) => Math.abs(nodes.indexOf(from) - nodes.indexOf(to)) === 1,
  );
  if (cycle.length > 0 || !isChain) {
    const ring = [...cycle, ...nodes.filter((id) => !cycle.includes(id))];
    const across = Math.min(width / 2 - NODE.width / 2 - 16, 120 + 30 * ring.length);
    const down = Math.min(height / 2 - NODE.height / 2 - 12, 50 + 18 * ring.length);
    return new Map(
      ring.map((id, i) => {
        const angle = (2 * Math.PI * i) / ring.length;
        return [id, [width / 2 - across * Math.cos(angle), height / 2 - down * Math.sin(angle)]];
      }),
    );
  }
  const rows = Math.ceil(
    nodes.length / Math.max(1, Math.floor((width + COLUMN - NODE.width - 16) / COLUMN)),
  );
  const columns = Math.ceil(nodes.length / rows);
  const [stepX, stepY] = [
    Math.min(300, (width - NODE.width - 24) / Math.max(1, columns - 1)),
    Math.min(130, height / rows),
  ];
  return new Map(
    nodes.map((id, i) => {
      const row = Math.floor(i / columns);
      // Every other row runs backwards, so that a chain stays unbroken.
      const column = row % 2 === 0 ? i % columns : columns - 1 - (i % columns);
      return [
        id,
        [
          width / 2 + (column - (columns - 1) / 2) * stepX,
          height / 2 + (row - (rows - 1) / 2) * stepY,
        ],
      ];
    }),
  );
}

/** Where a line from a node's centre towards a point leaves the node. */
function edgeOf([x, y]: Point, [towardX, towardY]: Point): Point {
  const [dx, dy] = [towardX - x, towardY - y];
  const share = Math.min(
    1,
    (NODE.width / 2 + 5) / Math.abs(dx),
    (NODE.height / 2 + 5) / Math.abs(dy),
  );
  return [x + dx * share, y + dy * share];
}
