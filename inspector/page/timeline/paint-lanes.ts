import { printable } from '../../../streams/report/text.js';
import { formatTime } from '../../../streams/time.js';
import type { Gauge } from '../../recording/gauges.js';
import type { Activity, ThreadHistory } from '../../recording/threads.js';
import { lastAtMost, type Track } from '../../recording/track.js';
import { hueOf, toneOf } from '../theme.js';
import { loadAlong } from './axis.js';
import type { Brush } from './brush.js';
import type { Lane } from './lanes.js';

/** How many of the changes within one pixel are looked at. */
const SAMPLES = 24;
const LOAD_BUCKET = 2;

export function barHeightOf({ height }: Lane): number {
  return 2 * Math.min(12, Math.floor(height / 2) - 7);
}

export function middleOf({ top, height }: Lane): number {
  return top + Math.floor(height / 2);
}

export function paintLane(brush: Brush, lane: Lane): void {
  if (lane.kind === 'processor') paintLoad(brush, lane);
  else if (lane.kind === 'thread') paintThread(brush, lane, lane.thread);
  else if (lane.kind === 'resource') paintHolders(brush, lane, lane.holders);
  else if (lane.kind === 'phases') paintPhases(brush, lane, lane.phases);
  else if (lane.kind === 'gauge') paintGauge(brush, lane, lane.gauge);
  brush.paintSlivers();
}

function paintThread(brush: Brush, lane: Lane, thread: ThreadHistory): void {
  const { palette, recording, scale } = brush;
  const { activity, gate, priority, info } = thread;
  const colour = palette[hueOf(thread)];
  const [middle, height] = [middleOf(lane), barHeightOf(lane)];
  const top = middle - height / 2;
  const nameOf = (id = ''): string => printable(recording.objects.nameOf(id));

  function paintSpan(left: number, right: number, value: Activity, change: number): void {
    const width = right - left;
    if (value === 'running') {
      brush.fill(colour, left, top, Math.max(width, 2), height, 1, 3);
      const [from, to] = [
        activity.starts[change]!,
        activity.starts[change + 1] ?? recording.lastIndex,
      ];
      const length = recording.times[to]! - recording.times[from]!;
      if (width > 28 && length > 0)
        brush.label([formatTime(length)], palette['on-colour'], left, right, middle);
    } else if (value === 'ready') {
      brush.fill(colour, left, top + 2, width, height - 4, 0.13, 3);
      if (width > 3) brush.outline(colour, left, top + 2, width, height - 4, [3, 2]);
      brush.label(['ready'], palette.text, left, right, middle);
    } else if (value?.type === 'spin') {
      brush.fill(palette.ready, left, top, width, height, 0.22, 3);
      const zigzag: number[] = [];
      for (let x = left, i = 0; x <= right; x += 4) zigzag.push(x, middle + (i++ % 2 ? 4 : -4));
      brush.line(palette.ready, zigzag, [], 1.5);
      const verb = value.isPoll ? 'polling' : 'spinning';
      brush.label(
        [value.on === undefined ? verb : `${verb} on ${nameOf(value.on)}`, verb],
        palette.text,
        left,
        right,
        middle,
        palette.surface,
      );
    } else if (value?.purpose === 'resource') {
      brush.fill(palette.error, left, top + 2, width, height - 4, 0.12, 3);
      brush.hatch(palette.error, left, top + 2, right, height - 4);
      if (width > 3) brush.outline(palette.error, left, top + 2, width, height - 4);
      brush.label(
        [`blocked on ${nameOf(value.on)}`, nameOf(value.on)],
        palette.error,
        left,
        right,
        middle,
        palette.surface,
      );
    } else if (value) {
      const isAsleep = value.on === undefined;
      brush.line(palette.faint, [left, middle + 0.5, right, middle + 0.5], isAsleep ? [1, 3] : []);
      if (width > 60)
        brush.label(
          [isAsleep ? 'sleep' : nameOf(value.on)],
          palette.muted,
          left,
          right,
          middle,
          palette.surface,
        );
    }
  }

  let lastSliver = -Infinity;
  brush.walk(activity, paintSpan, (x, first, end) => {
    let [hasRun, ran] = [false, 0];
    const last = Math.min(end, first + SAMPLES);
    const positionOf = (i: number): number =>
      scale.axis.ofEvent(activity.starts[i] ?? recording.lastIndex);
    for (let i = first; i < last; i++) {
      const value = activity.values[i];
      if (value !== 'running' && (typeof value !== 'object' || value.type !== 'spin')) continue;
      hasRun = true;
      ran += positionOf(i + 1) - positionOf(i);
    }
    const isAlone = end - first < 8 && x - lastSliver > 2;
    const share = ran / (positionOf(last) - positionOf(first) || 1);
    if (!hasRun) return;
    brush.sliver(colour, x, top, isAlone ? 2 : 1, height, isAlone ? 1 : 0.35 + 0.65 * share);
    lastSliver = x;
  });

  const below = top + height + 3;
  brush.walk(
    gate,
    (left, right, id) => {
      if (id === undefined) return;
      const ends = right - left > 5 ? 3 : 0;
      brush.line(
        palette.gate,
        [
          left + 1,
          below - ends,
          left + 1,
          below,
          Math.max(right - 1, left + 2),
          below,
          Math.max(right - 1, left + 2),
          below - ends,
        ],
        [],
        2,
      );
      if (lane.height >= 52)
        brush.label([`in ${nameOf(id)}`], palette.muted, left, right, below + 8);
    },
    (x) => brush.sliver(palette.gate, x, below - 1, 1, 2),
  );

  const above = top - 3;
  brush.walk(
    priority,
    (left, right, value) => {
      if (value === info.priority) return;
      brush.line(palette.warning, [left, above, right, above], [], 2);
      const text = `${value > info.priority ? '▲' : '▼'} ${value}`;
      const y = lane.height >= 52 ? above - 8 : above;
      if (right - left > 6)
        brush.label(
          [text.replace(' ', ' priority '), text],
          palette.warning,
          left - 18,
          right + 18,
          y,
          palette.surface,
        );
    },
    (x) => priority.starts.length > 1 && brush.sliver(palette.warning, x, above - 1, 1, 2),
  );
}

function paintHolders(brush: Brush, lane: Lane, holders: Track<readonly string[]>): void {
  const { palette, recording } = brush;
  const [middle, height] = [middleOf(lane), barHeightOf(lane) - 4];
  const top = middle - height / 2;
  const colourOf = (ids: readonly string[] = []): string =>
    palette[hueOf(recording.threads.get(ids[0]))];
  brush.walk(
    holders,
    (left, right, ids) => {
      if (ids.length === 0) return;
      brush.fill(colourOf(ids), left, top, right - left, height, 0.25, 3);
      brush.outline(colourOf(ids), left, top, right - left, height);
      const names = printable(ids.map((id) => recording.objects.nameOf(id)).join(', '));
      brush.label([`held by ${names}`, names], palette.text, left, right, middle);
    },
    (x, first) => {
      const ids = holders.values.slice(first, first + 2).find((each) => each.length > 0);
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
  paintArea(brush, lane, brush.palette.accent, LOAD_BUCKET, (left, right) =>
    meter(scale.positionAt(left), scale.positionAt(right)),
  );
}

function paintGauge(brush: Brush, lane: Lane, { states, used, capacity }: Gauge): void {
  const { scale } = brush;
  paintArea(brush, lane, brush.palette['hue-1'], 2, (left, right) => {
    const [first, last] = [left, right].map((x) => lastAtMost(states.starts, scale.indexAt(x))) as [
      number,
      number,
    ];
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
  bucket: number,
  level: (left: number, right: number) => number,
): void {
  const { context, scale } = brush;
  const [floor, room] = [lane.top + lane.height - 1.5, lane.height - Math.min(14, lane.height / 4)];
  const [origin, end] = [
    scale.x(scale.axis.least),
    Math.min(scale.width, scale.x(scale.axis.most)),
  ];
  const points: number[] = [];
  for (let x = origin >= 0 ? origin : origin % bucket; x < end; x += bucket) {
    const right = Math.min(x + bucket, end);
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
