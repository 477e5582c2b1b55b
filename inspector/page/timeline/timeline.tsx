/** @jsxImportSource preact */
import type { JSX } from 'preact';
import { useEffect, useLayoutEffect, useMemo, useRef, useState } from 'preact/hooks';
import { Choice, Filter, IconButton, InternalsToggle, Zoom } from '../controls.js';
import { selectionOf } from '../cursor.js';
import { formatExactTime } from '../format.js';
import { useKeys, useSize } from '../hooks.js';
import type { Place } from '../place.js';
import { drag, pointOf } from '../pointer.js';
import { currentPalette } from '../theme.js';
import type { ViewProps } from '../view.js';
import { axisOf, NARROWEST, placeAt, Scale, sightOf, sightOn } from './axis.js';
import { Brush, FONT } from './brush.js';
import { hitAt, type Hit } from './hit.js';
import { LaneLabel, Legend } from './labels.js';
import { lanesOf } from './lanes.js';
import { paintMarks, paintScene, RULER_HEIGHT } from './paint.js';

const ZOOM = 1.6;
/** Room under the lanes for the findings' flags. */
const FLAG_ROOM = 52;
const SNAP_PIXELS = 6;
const MOST_PIECES = 3;

export function Timeline(view: ViewProps): JSX.Element {
  const { recording, place, now, name, go } = view;
  const [frame, { width, height }] = useSize<HTMLDivElement>();
  const [scene, marks] = [useRef<HTMLCanvasElement>(null), useRef<HTMLCanvasElement>(null)];
  const labels = useRef<HTMLDivElement>(null);
  const [scroll, setScroll] = useState(0);
  const [hover, setHover] = useState<Hit & { x: number; y: number }>();
  const [hasFont, setHasFont] = useState(false);

  const axis = axisOf(recording, place);
  const [from, to] = sightOf(axis, place);
  const scale = new Scale(axis, from, to, width);
  const cursor = axis.isTime ? now : place.at;
  const palette = currentPalette();
  const lanes = useMemo(
    () => lanesOf(recording, place, height - RULER_HEIGHT - FLAG_ROOM),
    [recording, recording.lastIndex, place.filter, place.internals, height],
  );

  function brushOn(canvas: HTMLCanvasElement): Brush {
    const [across, down] = [
      Math.round(width * devicePixelRatio),
      Math.round(height * devicePixelRatio),
    ];
    if (canvas.width !== across || canvas.height !== down)
      [canvas.width, canvas.height] = [across, down];
    const context = canvas.getContext('2d')!;
    context.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
    context.clearRect(0, 0, width, height);
    context.font = FONT;
    return new Brush(context, palette, scale, recording);
  }
  useEffect(() => void document.fonts.load(FONT).then(() => setHasFont(true)), []);
  useLayoutEffect(() => {
    if (width > 0) paintScene(brushOn(scene.current!), lanes, scroll, height);
  }, [lanes, from, to, axis.isTime, width, scroll, palette, hasFont]);
  useLayoutEffect(() => {
    if (width > 0) paintMarks(brushOn(marks.current!), view, lanes, scroll, height);
  });

  function show(start: number, end: number): void {
    const [left, right] = sightOf(axis, { from: start, to: end });
    const isAll = right - left >= axis.most - axis.least;
    go(isAll ? { from: undefined, to: undefined } : { from: left, to: right });
    setHover(undefined);
  }
  const pan = (distance: number): void => show(from + distance, to + distance);
  function zoom(
    wanted: number,
    about = cursor >= from && cursor <= to ? cursor : (from + to) / 2,
  ): void {
    const factor = Math.min(wanted, Math.max(1, (to - from) / NARROWEST));
    show(about - (about - from) / factor, about + (to - about) / factor);
  }
  const fit = (): void => show(axis.least, axis.most);
  const forget = (): void => go({ start: undefined, end: undefined });

  // The timeline follows a cursor that leaves it, but a shared link opens as it was shared.
  const moment = `${place.at} ${now}`;
  const lastMoment = useRef(moment);
  useLayoutEffect(() => {
    if (moment !== lastMoment.current && (cursor < from || cursor > to))
      pan(cursor - (from + to) / 2);
    lastMoment.current = moment;
  }, [moment]);

  useLayoutEffect(() => {
    if (place.lane === undefined || height === 0) return;
    const id = recording.ipc.firstOf(place.lane);
    const lane = lanes.find((each) => each.id === id);
    const room = height - RULER_HEIGHT - FLAG_ROOM;
    if (lane && (lane.top < scroll || lane.top + lane.height > scroll + room))
      labels.current!.scrollTop = lane.top - room / 3;
    go({ lane: undefined });
  }, [place.lane, height]);

  useKeys({
    a: () => pan((from - to) / 5),
    d: () => pan((to - from) / 5),
    m: () =>
      go(
        place.start !== undefined && place.end === undefined
          ? { end: now }
          : { start: now, end: undefined },
      ),
    escape: forget,
  });

  function hit(x: number, y: number): Hit | undefined {
    const down = y - RULER_HEIGHT + scroll;
    const lane = lanes.find(
      ({ top, height }) => y > RULER_HEIGHT && down >= top && down < top + height,
    );
    return lane && hitAt(recording, name, scale, lane, x);
  }

  /** The time at `x`, or that of an event close by. */
  function snap(x: number): number {
    const before = Math.max(0, scale.indexAt(x));
    const distance = (index: number): number => Math.abs(scale.xOfEvent(index) - x);
    const nearest =
      before < recording.lastIndex && distance(before + 1) < distance(before) ? before + 1 : before;
    return distance(nearest) <= SNAP_PIXELS
      ? recording.times[nearest]!
      : axis.timeAt(scale.positionAt(x));
  }

  function press(event: PointerEvent): void {
    const [x, y] = pointOf(event);
    const scrub = (at: number): void => go(placeAt(axis, scale.positionAt(at)));
    if (event.shiftKey) return drag(event, (at) => go({ start: snap(x), end: snap(at) }), forget);
    if (y < RULER_HEIGHT) return drag(event, scrub, () => scrub(x));
    const slide = (nextX: number, nextY: number): void => {
      pan((x - nextX) * scale.perPixel);
      labels.current!.scrollTop = scroll + y - nextY;
    };
    drag(event, slide, () => {
      const index = hit(x, y)?.index;
      if (index === undefined) scrub(x);
      else go({ at: index });
    });
  }

  function wheel(event: WheelEvent): void {
    event.preventDefault();
    const unit = event.deltaMode === 0 ? 1 : 30;
    const [across, down] = event.shiftKey
      ? [event.deltaX + event.deltaY, 0]
      : [event.deltaX, event.deltaY];
    if (Math.abs(across) > Math.abs(down)) pan(across * unit * scale.perPixel);
    else
      zoom(
        Math.exp((-down * unit) / (event.ctrlKey ? 100 : 300)),
        scale.positionAt(pointOf(event)[0]),
      );
  }

  function point(event: PointerEvent): void {
    const [x, y] = pointOf(event);
    const found = event.buttons === 0 ? hit(x, y) : undefined;
    setHover(found && { ...found, x, y });
  }

  const lastChange = useRef<Record<'before' | 'after', Pick<Place, 'from' | 'to'>>>(undefined);

  /** Keeps the same stretch of the run in sight. */
  function changeAxis(value: string): void {
    const next = axisOf(recording, { ...place, axis: value });
    if (next.isTime === axis.isTime) return;
    // An instant has no width in time, so the way back from there is remembered.
    const { before, after } = lastChange.current ?? {};
    const isReturn = after?.from === place.from && after?.to === place.to;
    const sight = (isReturn && before) || sightOn(next, axis, place);
    lastChange.current = { before: { from: place.from, to: place.to }, after: sight };
    go({ axis: value, ...sight });
  }

  const last = lanes.at(-1);
  const { pieces = [] } = selectionOf(recording, place)?.occurrence ?? {};
  return (
    <>
      <div class="toolbar">
        <Filter {...view} />
        <InternalsToggle {...view} />
        <span class="spacer" />
        {pieces.length > 1 && place.start === undefined && (
          <output class="pieces" aria-label="Marked">
            {pieces.length > MOST_PIECES
              ? `${pieces.length} pieces are marked`
              : pieces.map((piece) => piece.map(formatExactTime).join(' to ')).join(', ')}
          </output>
        )}
        {place.start !== undefined && (
          <output class="measure" aria-label="Measured">
            {formatExactTime(Math.abs((place.end ?? now) - place.start))}
            <IconButton icon="close" label="Clear the measurement" keys="Esc" onClick={forget} />
          </output>
        )}
        <Choice
          label="Axis"
          options={{ time: 'Time', events: 'Event order' }}
          value={axis.isTime ? 'time' : 'events'}
          onChange={changeAxis}
        />
        <Zoom zoomIn={() => zoom(ZOOM)} zoomOut={() => zoom(1 / ZOOM)} fit={fit} />
      </div>
      <div class="lanes">
        <div
          class="labels"
          ref={labels}
          onScroll={({ currentTarget }) => setScroll(currentTarget.scrollTop)}
        >
          <ul
            aria-label="Lanes"
            style={{ height: `${last ? last.top + last.height + FLAG_ROOM : 0}px` }}
          >
            {lanes
              .filter(({ top }) => top > scroll - height && top < scroll + 2 * height)
              .map((lane) => (
                <LaneLabel key={lane.kind + lane.id} lane={lane} view={view} scale={scale} />
              ))}
          </ul>
        </div>
        <div
          class={`plot ${hover?.index === undefined ? '' : 'pointing'}`}
          ref={frame}
          role="img"
          aria-label="Each lane over time. The list of lanes gives their states at the cursor."
          onPointerDown={press}
          onPointerMove={point}
          onPointerLeave={() => setHover(undefined)}
          onWheel={wheel}
        >
          <canvas ref={scene} />
          <canvas ref={marks} />
          {lanes.length === 0 && <p class="nothing">No lane passes the filter.</p>}
          {hover && (
            <div
              class={`tooltip ${hover.x > width / 2 ? 'leftward' : ''}`}
              role="tooltip"
              style={{ left: `${hover.x}px`, top: `${Math.min(hover.y, height - 90)}px` }}
            >
              <b>{hover.title}</b>
              {hover.details.map((line) => (
                <div key={line}>{line}</div>
              ))}
            </div>
          )}
        </div>
      </div>
      <Legend {...view} />
    </>
  );
}
