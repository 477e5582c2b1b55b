import { printable } from '../../../streams/report/text.js';
import type { Gauge } from '../../recording/gauges.js';
import type { ObjectHistory } from '../../recording/objects.js';
import type { Holders } from '../../recording/threads.js';
import { lastAtMost, type Track } from '../../recording/track.js';
import { formatHolders } from '../../recording/words.js';
import { hueOf, toneOf } from '../theme.js';
import { loadAlong } from './axis.js';
import { SAMPLES, type Brush } from './brush.js';
import { barHeightOf, isEndless, middleOf, valueOf, type Lane } from './lanes.js';
import { paintStuck } from './paint-findings.js';
import { paintThread } from './paint-thread.js';

/** The pixels over which a level is sampled. */
const BUCKET = 2;

export function paintLane(brush: Brush, lane: Lane): void {
  const { axis } = brush.scale;
  brush.end = isEndless(brush.recording, lane) ? axis.most : axis.end;
  if (lane.kind === 'processor') paintLoad(brush, lane);
  else if (lane.kind === 'thread') paintThread(brush, lane, lane.thread);
  else if (lane.kind === 'resource') paintHolders(brush, lane, lane.holders);
  else if (lane.kind === 'phases') paintPhases(brush, lane, lane.phases);
  else if (lane.kind === 'variable') paintVariable(brush, lane, lane.object);
  else if (lane.kind === 'gauge') paintGauge(brush, lane, lane.gauge);
  brush.paintSlivers();
  paintStuck(brush, lane);
}

function paintHolders(brush: Brush, lane: Lane, holders: Track<Holders>): void {
  const { palette, recording } = brush;
  const [middle, height] = [middleOf(lane), barHeightOf(lane) - 4];
  const top = middle - height / 2;
  const colourOf = (ids: readonly string[] = []): string =>
    palette[hueOf(recording.threads.get(ids[0]))];
  brush.walk(
    holders,
    (left, right, value, change) => {
      const { ids, abandonedBy } = value;
      if (ids.length === 0) return;
      brush.fill(colourOf(ids), left, top, right - left, height, 0.25, 3);
      brush.outline(colourOf(ids), left, top, right - left, height);
      if (abandonedBy) brush.hatch(palette.error, left, top, right, height);
      const held = formatHolders(recording, value, holders.starts[change]!);
      const texts = [held, held.replace(/^held by |, core .*$/g, '')];
      brush.label(texts, palette.text, left, right, middle, abandonedBy && palette.surface);
    },
    (x, first) => {
      const ids = holders.values.slice(first, first + 2).find((each) => each.ids.length > 0)?.ids;
      if (ids) brush.sliver(colourOf(ids), x, top, 1, height, 0.7);
    },
  );
}

function paintPhases(brush: Brush, lane: Lane, phases: Track<string | undefined>): void {
  const { palette } = brush;
  const [middle, height] = [middleOf(lane), barHeightOf(lane) - 4];
  const top = middle - height / 2;
  const colourOf = (phase: string): string => palette[toneOf(phase) ?? 'faint'];
  brush.walk(
    phases,
    (left, right, phase) => {
      if (phase === undefined) return;
      brush.fill(colourOf(phase), left, top, right - left, height, 0.2, 3);
      if (toneOf(phase) === 'error') brush.hatch(palette.error, left, top, right, height);
      brush.outline(colourOf(phase), left, top, right - left, height);
      brush.label(
        [phase, `${phase.slice(0, 3)}…`].map(printable),
        palette.text,
        left,
        right,
        middle,
        toneOf(phase) === 'error' ? palette.surface : undefined,
      );
    },
    (x, first) => brush.sliver(colourOf(phases.values[first] ?? ''), x, top, 1, height),
  );
}

/** Its values, with a mark above for each write and one below for each read, in the thread's colour. */
function paintVariable(brush: Brush, lane: Lane, { states, accesses }: ObjectHistory): void {
  const { palette, recording } = brush;
  const [middle, height] = [middleOf(lane), barHeightOf(lane) - 4];
  const top = middle - height / 2;
  brush.walk(
    states,
    (left, right, state) => {
      brush.fill(palette.faint, left + 0.5, top, right - left - 1, height, 0.2, 3);
      brush.label([valueOf(state)], palette.text, left, right, middle);
    },
    (x) => brush.sliver(palette.faint, x, top, 1, height, 0.5),
  );
  const mark = (x: number, change: number, isAlone: boolean): void => {
    const { thread, mode } = accesses!.values[change]!;
    const colour = palette[hueOf(recording.threads.get(thread))];
    const [y, length] = mode === 'write' ? [top + 1, 6] : [top + height - 1, -6];
    if (isAlone) brush.triangle(colour, x, y, length);
    else brush.sliver(colour, x, Math.min(y, y - length), 1, 6);
  };
  brush.walk(
    accesses!,
    (left, right, _, change) => mark(left, change, right - left > 4),
    (x, first, end) => {
      for (let i = first; i < Math.min(end, first + SAMPLES); i++) mark(x, i, false);
    },
  );
}

function paintLoad(brush: Brush, lane: Lane): void {
  const { scale, recording } = brush;
  brush.walk(recording.objects.byId.get(lane.id)!.phases!, (left, right, phase) => {
    if (phase === 'on' || phase === undefined) return;
    brush.hatch(brush.palette.faint, left, lane.top, right, lane.height - 1);
    brush.label(
      [printable(phase)],
      brush.palette.muted,
      left,
      right,
      middleOf(lane),
      brush.palette.sunken,
    );
  });
  const meter = loadAlong(recording, lane.id, scale.axis);
  paintArea(brush, lane, brush.palette.accent, (left, right) =>
    meter(scale.positionAt(left), scale.positionAt(right)),
  );
}

function paintGauge(brush: Brush, lane: Lane, { states, used, capacity }: Gauge): void {
  const { scale } = brush;
  paintArea(brush, lane, brush.palette['hue-1'], (left, right) => {
    const first = lastAtMost(states.starts, scale.indexAt(left));
    const last = lastAtMost(states.starts, scale.indexAt(right));
    let peak = 0;
    const stride = Math.ceil((last - first + 1) / SAMPLES);
    for (let i = Math.max(0, first); i <= last; i += stride) {
      const { data } = states.values[i]!;
      peak = Math.max(peak, used(data) / capacity(data) || 0);
    }
    return Math.min(1, peak);
  });
}

/** A level from 0 to 1, sampled in buckets that keep their place on the axis as it is panned. */
function paintArea(
  brush: Brush,
  lane: Lane,
  colour: string,
  level: (left: number, right: number) => number,
): void {
  const { context, scale } = brush;
  const [floor, room] = [lane.top + lane.height - 1.5, lane.height - Math.min(14, lane.height / 4)];
  const [origin, end] = [scale.x(scale.axis.least), Math.min(scale.width, scale.x(brush.end))];
  const points: number[] = [];
  for (let x = origin >= 0 ? origin : origin % BUCKET; x < end; x += BUCKET) {
    const right = Math.min(x + BUCKET, end);
    const y = floor - room * level(x, right);
    if (y === points.at(-1)) points[points.length - 2] = right;
    else points.push(x, y, right, y);
  }
  if (points.length === 0) return;
  // A stroke along hundreds of steps is slow to draw, and adds nothing to their shape.
  const isDense = points.length > scale.width;
  context.beginPath();
  if (isDense)
    for (let i = 0; i < points.length; i += 2) context.lineTo(points[i]!, points[i + 1]!);
  else brush.line(colour, points);
  context.lineTo(end, floor);
  context.lineTo(points[0]!, floor);
  context.fillStyle = colour;
  context.globalAlpha = isDense ? 0.55 : 0.16;
  context.fill();
  context.globalAlpha = 1;
}
