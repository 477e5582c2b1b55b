/** @jsxImportSource preact */
import type { JSX } from 'preact';
import { useLayoutEffect, useMemo, useRef, useState } from 'preact/hooks';
import type { MachineDefinition } from '../../../machines/definition.js';
import { printable } from '../../../streams/report/text.js';
import { formatTime } from '../../../streams/time.js';
import { activeIn, chartOf } from '../../charts/chart.js';
import { figureOf, keyOf, layOutInRows, type Figure, type Layout } from '../../charts/figure.js';
import { transitionsTaken } from '../../charts/taken.js';
import { formatState } from '../../recording/describe.js';
import { stateAt, type ObjectHistory } from '../../recording/objects.js';
import { lastAtMost } from '../../recording/track.js';
import { mermaidOf } from '../../viewers/mermaid.js';
import { statelyCodeOf } from '../../viewers/stately.js';
import { download, Empty, Filter, IconButton, Named, passes } from '../controls.js';
import { neighbourIn } from '../cursor.js';
import { drag, pointOf, useKeys, useSize } from '../hooks.js';
import { Icon } from '../icon.js';
import { clamp } from '../timeline/axis.js';
import type { ViewProps } from '../view.js';
import { Diagram } from './diagram.js';

/** The build lays out every machine of the package, and puts the layouts here. */
declare const LAYOUTS: Readonly<Record<string, Layout>>;

const MOST_LISTED = 300;
const ZOOM = 1.25;
const MARGIN = 12;

export function Statecharts(view: ViewProps): JSX.Element {
  const { recording, place, go } = view;
  const { byId, charts } = recording.objects;
  const all = [...byId.values()].filter(({ created }) => charts.has(created.machine!));
  const [finding] = recording.findings;
  const wanted = [place.object, ...(finding?.objects ?? []), ...(finding?.threads ?? [])];
  const object =
    wanted.map((id) => all.find((each) => each.id === id)).find(Boolean) ??
    all.find(({ created }) => created.kind !== 'processor') ??
    all[0];
  const list = useRef<HTMLDivElement>(null);
  useLayoutEffect(() => {
    list.current?.querySelector('[aria-current=true]')?.scrollIntoView({ block: 'nearest' });
  }, [object]);
  if (!object) return <Empty icon="chart" title="No object of this run has a statechart" />;

  const listed = all
    .filter(({ id, created }) => passes(`${id} ${created.machine}`, place.filter))
    .slice(0, MOST_LISTED);
  const machines = [...new Set(listed.map(({ created }) => created.machine!))];
  return (
    <>
      <aside class="picker" aria-label="Objects">
        <Filter {...view} />
        <div ref={list}>
          {machines.map((machine) => (
            <section key={machine}>
              <h3>{printable(machine)}</h3>
              {listed
                .filter(({ created }) => created.machine === machine)
                .map((each) => (
                  <button
                    key={each.id}
                    aria-current={each === object}
                    onClick={() => go({ object: each.id })}
                  >
                    <Named id={each.id} view={view} />
                    <small>
                      {formatState(stateAt(each, place.at))
                        .replace(/\.\(.*/, '')
                        .split('.')
                        .pop()}
                    </small>
                  </button>
                ))}
            </section>
          ))}
        </div>
      </aside>
      <Statechart
        key={object.created.machine}
        view={view}
        object={object}
        definition={charts.get(object.created.machine!)!}
      />
    </>
  );
}

function Statechart({
  view,
  object,
  definition,
}: {
  view: ViewProps;
  object: ObjectHistory;
  definition: MachineDefinition;
}): JSX.Element {
  const { place, go, name } = view;
  const [figure, layout] = useMemo(() => drawingOf(definition), [definition]);
  const [frame, size] = useSize<HTMLDivElement>();
  const [, , width, height] = layout.boxes[0]!;
  const fitted = clamp(
    Math.min((size.width - 2 * MARGIN) / width, (size.height - 2 * MARGIN) / height),
    0.05,
    1.3,
  );
  const [moved, setCamera] = useState<{ x: number; y: number; zoom: number }>();
  const camera = moved ?? {
    x: (size.width - width * fitted) / 2,
    y: (size.height - height * fitted) / 2,
    zoom: fitted,
  };

  const { starts, values } = object.transitions;
  const change = lastAtMost(starts, place.at);
  const last = values[change];
  const state = stateAt(object, place.at);
  const before = last && stateAt(object, starts[change]! - 1);
  const taken = last ? transitionsTaken(figure.chart, before!, last) : [];

  function zoom(factor: number, [x, y] = [size.width / 2, size.height / 2]): void {
    const ratio = clamp(camera.zoom * factor, fitted / 2, 3) / camera.zoom;
    setCamera({
      x: x - (x - camera.x) * ratio,
      y: y - (y - camera.y) * ratio,
      zoom: camera.zoom * ratio,
    });
  }
  const pan = (x: number, y: number): void =>
    setCamera({ ...camera, x: camera.x + x, y: camera.y + y });
  const fit = (): void => setCamera(undefined);
  const hop = (direction: -1 | 1) => () => go({ at: neighbourIn(starts, place.at, direction) });
  useKeys({
    '[': hop(-1),
    ']': hop(1),
    w: () => zoom(ZOOM),
    '+': () => zoom(ZOOM),
    s: () => zoom(1 / ZOOM),
    '-': () => zoom(1 / ZOOM),
    a: () => pan(80, 0),
    d: () => pan(-80, 0),
    'shift+arrowup': () => pan(0, 80),
    'shift+arrowdown': () => pan(0, -80),
    0: fit,
  });

  return (
    <div class="statechart">
      <div class="toolbar">
        <h2>{name(object.id)}</h2>
        <IconButton icon="back" label="Previous transition" keys="[" onClick={hop(-1)} />
        <small>
          {(change + 1).toLocaleString('en-US')} of {starts.length.toLocaleString('en-US')}
        </small>
        <IconButton icon="forward" label="Next transition" keys="]" onClick={hop(1)} />
        <output class="last" aria-label="Last transition">
          {last ? (
            <>
              <b>{printable(last.event.type)}</b> at {formatTime(last.time)}
              {last.actions.length > 0 && `: ${printable(last.actions.join(', '))}`}
            </>
          ) : (
            'No transition yet'
          )}
        </output>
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
        <IconButton icon="minus" label="Zoom out" keys="S" onClick={() => zoom(1 / ZOOM)} />
        <IconButton icon="plus" label="Zoom in" keys="W" onClick={() => zoom(ZOOM)} />
        <IconButton icon="fit" label="Fit" keys="0" onClick={fit} />
      </div>
      <div
        class="sheet"
        ref={frame}
        onPointerDown={(event) => {
          const [x, y] = pointOf(event);
          drag(event, (nextX, nextY) => pan(nextX - x, nextY - y));
        }}
        onWheel={(event) => {
          event.preventDefault();
          zoom(Math.exp(-event.deltaY / (event.ctrlKey ? 100 : 500)), pointOf(event));
        }}
      >
        <svg
          role="img"
          aria-label={`The statechart of ${name(object.id)}, in ${formatState(state)}`}
        >
          <g
            transform={`translate(${Math.round(camera.x)} ${Math.round(camera.y)}) scale(${camera.zoom})`}
          >
            <Diagram
              figure={figure}
              layout={layout}
              active={new Set(activeIn(figure.chart.root, state))}
              taken={new Set(taken)}
            />
          </g>
        </svg>
      </div>
    </div>
  );
}

/** A machine from another version of procsync has no layout here, and is drawn without arrows. */
function drawingOf(definition: MachineDefinition): [Figure, Layout] {
  const chart = chartOf(definition);
  const figure = figureOf(chart);
  const layout = LAYOUTS[keyOf(figure)];
  if (layout) return [figure, layout];
  const plain = figureOf(chart, false);
  return [plain, layOutInRows(plain)];
}
