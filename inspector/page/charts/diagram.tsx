/** @jsxImportSource preact */
import type { JSX } from 'preact';
import { printable } from '../../../streams/report/text.js';
import type { ChartState, ChartTransition } from '../../charts/chart.js';
import { METRICS, type Figure, type Text } from '../../charts/figure.js';
import type { Layout, Point } from '../../charts/layout.js';
import { headTransform } from '../geometry.js';

interface DiagramProps {
  readonly figure: Figure;
  readonly layout: Layout;
  readonly active: ReadonlySet<ChartState>;
  readonly taken: ReadonlySet<ChartTransition>;
}

const CORNER = 8;

/** A statechart in SVG, with its active states and its last transitions picked out. */
export function Diagram({
  figure: { chart, heads, arrows },
  layout,
  active,
  taken,
}: DiagramProps): JSX.Element {
  const { title, margin } = METRICS;
  const routes = arrows.map((arrow, i) => ({
    ...arrow,
    ...layout.arrows[i]!,
    text: arrow.label,
    mark: arrow.transitions.some((each) => taken.has(each))
      ? 'taken'
      : active.has(arrow.source)
        ? 'open'
        : '',
  }));
  return (
    <>
      {chart.states.map((state, i) => {
        const [x, y, width, height] = layout.boxes[i]!;
        const head = heads[i]!;
        const isRegion = state.parent?.type === 'parallel';
        const role = !state.parent ? 'root' : state.children.length > 0 ? 'group' : 'leaf';
        return (
          <g
            key={state.path}
            class={`state ${role} ${isRegion ? 'region' : ''}`}
            aria-current={active.has(state)}
            data-state={state.path}
            transform={`translate(${x} ${y})`}
          >
            <rect class="body" width={width} height={height} rx={role === 'root' ? 12 : CORNER} />
            {state.type === 'final' && (
              <rect
                class="ring"
                x={3}
                y={3}
                width={width - 6}
                height={height - 6}
                rx={CORNER - 3}
              />
            )}
            {state.parent?.initial === state.key && (
              <g class="initial">
                <circle cx={-14} cy={-2} r={3.5} />
                <path d="M-14 -2v8a6 6 0 006 6h6m-4 -3l4 3l-4 3" />
              </g>
            )}
            <text class="key" x={margin} y={18.5}>
              {printable(state.key)}
              {state.type === 'parallel' && <tspan dx={8}>parallel</tspan>}
            </text>
            {role === 'leaf' && active.has(state) && (
              <circle class="pulse" cx={width - 13} cy={14} r={3.5} />
            )}
            {head.lines.length > 0 && <path class="rule" d={`M0 ${title}h${width}`} />}
            <Lines
              text={head}
              x={margin}
              y={title + 4}
              width={head.width - 2 * margin}
              taken={taken}
            />
          </g>
        );
      })}
      {routes.map(({ points, mark }, i) => (
        <g key={`arrow${i}`} class={`arrow ${mark}`}>
          <path d={roundedPath(points)} />
          <path
            class="head"
            d="M0 0l-8 -4v8z"
            transform={headTransform(points.at(-2)!, points.at(-1)!)}
          />
        </g>
      ))}
      {routes.map(({ label: [x, y], text, mark }, i) => (
        <g key={`label${i}`} class={`label ${mark}`}>
          <rect class="body" x={x} y={y} width={text.width} height={text.height} rx={6} />
          <Lines text={text} x={x + 6} y={y + 3} width={text.width - 12} taken={taken} />
        </g>
      ))}
    </>
  );
}

function Lines({
  text,
  x,
  y,
  width,
  taken,
}: {
  text: Text;
  x: number;
  y: number;
  width: number;
  taken: ReadonlySet<ChartTransition>;
}): JSX.Element {
  const { line } = METRICS;
  return (
    <>
      {text.lines.map(({ transition, rank, event, condition, actions }, i) => {
        const isTaken = transition !== undefined && taken.has(transition);
        return (
          <g key={i} class={`line ${isTaken ? 'taken' : ''}`}>
            {isTaken && (
              <rect x={x - 4} y={y + i * line - 0.5} width={width + 8} height={line + 1} rx={3} />
            )}
            <text x={x} y={y + i * line + 11.5}>
              <tspan class="event">{printable(event)}</tspan>
              <tspan class="rank">{rank}</tspan>
              <tspan class="guard">{condition && ` ${printable(condition)}`}</tspan>
              {printable(actions)}
            </text>
          </g>
        );
      })}
    </>
  );
}

function roundedPath(points: readonly Point[]): string {
  const toward = ([x, y]: Point, [toX, toY]: Point): string => {
    const length = Math.hypot(toX - x, toY - y) || 1;
    const share = Math.min(CORNER, length / 2) / length;
    return `${x + (toX - x) * share} ${y + (toY - y) * share}`;
  };
  return points
    .map((point, i) => {
      const [before, after] = [points[i - 1], points[i + 1]];
      if (!before || !after) return `${before ? 'L' : 'M'}${point.join(' ')}`;
      return `L${toward(point, before)}Q${point.join(' ')} ${toward(point, after)}`;
    })
    .join('');
}
