/** @jsxImportSource preact */
import type { JSX } from 'preact';
import { useDrawings, type Drawing } from './drawings.js';
import type { MachineDefinition } from '../../../machines/definition.js';
import { grouped, printable } from '../../../streams/report/text.js';
import { activeIn, type ChartState } from '../../charts/chart.js';
import { transitionsTaken } from '../../charts/taken.js';
import { isShownAt, stateAt, type ObjectHistory } from '../../recording/objects.js';
import { lastAtMost } from '../../recording/track.js';
import { eventName, formatState } from '../../recording/words.js';
import { mermaidOf } from '../../viewers/mermaid.js';
import { statelyCodeOf } from '../../viewers/stately.js';
import { Choice, IconButton, Zoom } from '../controls.js';
import { neighbourIn } from '../cursor.js';
import { download } from '../files.js';
import { formatExactTime } from '../format.js';
import { useKeys, useSize, type Size } from '../hooks.js';
import { Icon } from '../icon.js';
import { drag, pointOf } from '../pointer.js';
import type { ViewProps } from '../view.js';
import { fittedScale, READABLE, useCamera, type Camera } from './camera.js';
import { Diagram } from './diagram.js';

interface StatechartProps {
  readonly view: ViewProps;
  readonly object: ObjectHistory;
  readonly definition: MachineDefinition;
}

const ZOOM = 1.25;
const PAN = 80;

/** One object's statechart at the cursor. */
export function Statechart({ view, object, definition }: StatechartProps): JSX.Element {
  const { recording, place, go, name } = view;
  const [full, outline] = useDrawings(definition);
  const [frame, size] = useSize<HTMLDivElement>();
  const detail = place.detail ?? (fittedScale(full.layout, size) < READABLE ? 'outline' : 'full');
  const { figure, layout } = (detail === 'outline' && outline) || full;
  const { chart } = figure;

  const { starts, values } = object.transitions;
  const at = recording.settledAt(place.at);
  const change = lastAtMost(starts, at);
  const isThere = isShownAt(object, at);
  // An earlier object may have had its name, and a gap may hide later transitions.
  const born = object.exists.startAt(object.exists.at(at) ? at : object.exists.startAt(at) - 1);
  const last = isThere && starts[change]! > born ? values[change] : undefined;
  const state = stateAt(object, at);
  const active = isThere ? activeIn(chart.root, state) : [];
  const absence = object.exists.startAt(at) < 0 ? 'It does not exist yet' : 'It does not exist now';
  const taken = last ? transitionsTaken(chart, stateAt(object, starts[change]! - 1), last) : [];
  const subject =
    taken
      .flatMap(({ source, targets }) => [...targets, source])
      .find((each) => active.includes(each) && each.children.length === 0) ??
    activeIn(chart.root, state).find(({ children }) => children.length === 0) ??
    chart.root;
  const camera = useCamera(layout, size, layout.boxes[chart.states.indexOf(subject)]!);

  const hop = (direction: -1 | 1) => () => go({ at: neighbourIn(starts, place.at, direction) });
  useKeys({
    '[': hop(-1),
    ']': hop(1),
    a: () => camera.pan(PAN, 0),
    d: () => camera.pan(-PAN, 0),
    arrowup: () => camera.pan(0, PAN),
    arrowdown: () => camera.pan(0, -PAN),
  });

  const guards = taken.flatMap(({ guard }) => guard ?? []);
  return (
    <div class="statechart">
      <div class="toolbar">
        <h2>{name(object.id)}</h2>
        <span class="spacer" />
        {outline && (
          <Choice
            label="Detail"
            options={{ outline: 'Outline', full: 'Full' }}
            value={detail}
            onChange={(value) => go({ detail: value })}
          />
        )}
        <button
          class="button"
          onClick={() => download(`${definition.id}.mmd`, [mermaidOf(definition)])}
        >
          <Icon name="download" />
          Mermaid
        </button>
        <button
          class="button"
          onClick={() => download(`${definition.id}.machine.js`, [statelyCodeOf(definition)])}
        >
          <Icon name="download" />
          Stately
        </button>
        <Zoom
          zoomIn={() => camera.zoom(ZOOM)}
          zoomOut={() => camera.zoom(1 / ZOOM)}
          fit={camera.fit}
        />
      </div>
      <div
        class="sheet"
        ref={frame}
        onPointerDown={(event) => {
          const [x, y] = pointOf(event);
          drag(event, (nextX, nextY) => camera.pan(nextX - x, nextY - y));
        }}
        onWheel={(event) => {
          event.preventDefault();
          camera.zoom(Math.exp(-event.deltaY / (event.ctrlKey ? 100 : 500)), pointOf(event));
        }}
      >
        {size.width > 0 && (
          <svg
            class="drawing"
            role="img"
            aria-label={`The statechart of ${name(object.id)}, ${isThere ? `in ${formatState(state)}` : 'which does not exist'}`}
          >
            <g
              transform={`translate(${Math.round(camera.x)} ${Math.round(camera.y)}) scale(${camera.scale})`}
            >
              <Diagram
                figure={figure}
                layout={layout}
                active={new Set(active)}
                taken={new Set(taken)}
              />
            </g>
          </svg>
        )}
        {camera.scale > fittedScale(layout, size) && (
          <Inset drawing={{ figure, layout }} active={active} camera={camera} size={size} />
        )}
      </div>
      <div class="transition">
        <IconButton icon="back" label="Previous transition" keys="[" onClick={hop(-1)} />
        <small>
          {grouped(change + 1)} of {grouped(starts.length)}
        </small>
        <IconButton icon="forward" label="Next transition" keys="]" onClick={hop(1)} />
        <output aria-label="Last transition">
          {last ? (
            <>
              At {formatExactTime(last.time)}{' '}
              <code>
                <b>{printable(eventName(last.event.type))}</b>
                <i>{guards.length > 0 && printable(` [${guards.join(', ')}]`)}</i>
                {last.actions.length > 0 && printable(` / ${last.actions.join(', ')}`)}
              </code>
            </>
          ) : !isThere ? (
            absence
          ) : recording.isRestated(born) ? (
            'No transition since the gap'
          ) : (
            'No transition yet'
          )}
        </output>
      </div>
    </div>
  );
}

/** The whole chart in small, with the part that is in sight. */
function Inset({
  drawing: { figure, layout },
  active,
  camera: { x, y, scale },
  size,
}: {
  drawing: Drawing;
  active: readonly ChartState[];
  camera: Camera;
  size: Size;
}): JSX.Element {
  const [, , width, height] = layout.boxes[0]!;
  const ratio = Math.min(150 / width, 100 / height);
  return (
    <svg
      class="inset"
      width={width * ratio}
      height={height * ratio}
      viewBox={`0 0 ${width} ${height}`}
      aria-hidden="true"
    >
      {figure.chart.states.slice(1).map((state, i) => {
        const [left, top, wide, tall] = layout.boxes[i + 1]!;
        return (
          <rect
            key={i}
            class={active.includes(state) && state.children.length === 0 ? 'active' : ''}
            x={left}
            y={top}
            width={wide}
            height={tall}
            rx={16}
          />
        );
      })}
      <rect
        class="sight"
        x={-x / scale}
        y={-y / scale}
        width={size.width / scale}
        height={size.height / scale}
      />
    </svg>
  );
}
