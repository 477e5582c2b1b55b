import { printable } from '../../../streams/report/text.js';
import { formatTime } from '../../../base/time.js';
import type { Activity, ThreadHistory } from '../../recording/threads.js';
import { shortActivity } from '../../recording/words.js';
import { hueOf } from '../theme.js';
import { SAMPLES, type Brush } from './brush.js';
import { barHeightOf, middleOf, type Lane } from './lanes.js';

/** A lane this tall has room for words above and below its bar. */
const ROOMY = 52;

/** What a thread does, with the gate that it is in below and any change of priority above. */
export function paintThread(brush: Brush, lane: Lane, thread: ThreadHistory): void {
  paintActivities(brush, lane, thread);
  paintGates(brush, lane, thread);
  paintPriorities(brush, lane, thread);
  paintPrints(brush, lane, thread);
}

function paintActivities(brush: Brush, lane: Lane, thread: ThreadHistory): void {
  const { palette, recording, scale } = brush;
  const { activity } = thread;
  const colour = palette[hueOf(thread)];
  const [middle, height] = [middleOf(lane), barHeightOf(lane)];
  const top = middle - height / 2;

  function paintSpan(left: number, right: number, value: Activity, change: number): void {
    const width = right - left;
    const label = (texts: string[], ink: string, backing?: string): void =>
      brush.label(texts, ink, left, right, middle, backing);
    if (value === 'running') {
      brush.fill(colour, left, top, Math.max(width, 2), height, 1, 3);
      const [from, to] = recording.timesOf(activity, change);
      const next = activity.starts[change + 1];
      const isWhole =
        !recording.isRestated(activity.starts[change]!) && recording.events[next!]?.type !== 'gap';
      if (width > 28 && to > from && isWhole) label([formatTime(to - from)], palette['on-colour']);
    } else if (value === 'ready') {
      brush.fill(colour, left, top + 2, width, height - 4, 0.13, 3);
      if (width > 3) brush.outline(colour, left, top + 2, width, height - 4, [3, 2]);
      label(['ready'], palette.text);
    } else if (value?.type === 'spin') {
      brush.fill(palette.spin, left, top, width, height, 0.22, 3);
      const zigzag: number[] = [];
      for (let x = left, i = 0; x <= right; x += 4) zigzag.push(x, middle + (i++ % 2 ? 4 : -4));
      brush.line(palette.spin, zigzag, [], 1.5);
      const verb = shortActivity(value);
      const whole = value.on === undefined ? verb : `${verb} on ${nameOf(brush, value.on)}`;
      label([whole, verb], palette.text, palette.surface);
    } else if (value?.purpose === 'resource') {
      brush.fill(palette.error, left, top + 2, width, height - 4, 0.12, 3);
      brush.hatch(palette.error, left, top + 2, right, height - 4);
      if (width > 3) brush.outline(palette.error, left, top + 2, width, height - 4);
      const resource = nameOf(brush, value.on);
      label([`blocked on ${resource}`, resource], palette.error, palette.surface);
    } else if (value) {
      const isAsleep = value.on === undefined;
      brush.line(palette.faint, [left, middle + 0.5, right, middle + 0.5], isAsleep ? [1, 3] : []);
      if (width <= 60) return;
      label([isAsleep ? 'sleep' : nameOf(brush, value.on)], palette.muted, palette.surface);
    }
  }

  let lastSliver = -Infinity;
  const positionOf = (change: number): number =>
    scale.axis.ofEvent(activity.starts[change] ?? recording.lastIndex);

  /** The more of a pixel's time the thread had the CPU, the stronger that pixel is. */
  function paintDense(x: number, first: number, end: number): void {
    let [hasRun, ran] = [false, 0];
    const last = Math.min(end, first + SAMPLES);
    for (let i = first; i < last; i++) {
      const value = activity.values[i];
      if (value !== 'running' && (typeof value !== 'object' || value.type !== 'spin')) continue;
      hasRun = true;
      ran += positionOf(i + 1) - positionOf(i);
    }
    if (!hasRun) return;
    const isAlone = end - first < 8 && x - lastSliver > 2;
    const share = ran / (positionOf(last) - positionOf(first) || 1);
    brush.sliver(colour, x, top, isAlone ? 2 : 1, height, isAlone ? 1 : 0.35 + 0.65 * share);
    lastSliver = x;
  }

  brush.walk(activity, paintSpan, paintDense);
}

function paintPrints(brush: Brush, lane: Lane, { prints }: ThreadHistory): void {
  const y = middleOf(lane) - barHeightOf(lane) / 2 - 6;
  const mark = (x: number): void => brush.fill(brush.palette.note, x - 2.5, y, 5, 5, 1, 2.5);
  brush.walk(prints, mark, mark);
}

function paintGates(brush: Brush, lane: Lane, { gate }: ThreadHistory): void {
  const { palette } = brush;
  const y = middleOf(lane) + barHeightOf(lane) / 2 + 3;
  brush.walk(
    gate,
    (left, right, id) => {
      if (id === undefined) return;
      const [start, end] = [left + 1, Math.max(right - 1, left + 2)];
      const tips = right - left > 5 ? y - 3 : y;
      brush.line(palette.gate, [start, tips, start, y, end, y, end, tips], [], 2);
      if (lane.height < ROOMY) return;
      brush.label([`in ${nameOf(brush, id)}`], palette.muted, left, right, y + 8);
    },
    (x) => brush.sliver(palette.gate, x, y - 1, 1, 2),
  );
}

function paintPriorities(brush: Brush, lane: Lane, { priority, info }: ThreadHistory): void {
  const { warning, surface } = brush.palette;
  const y = middleOf(lane) - barHeightOf(lane) / 2 - 3;
  brush.walk(
    priority,
    (left, right, value) => {
      if (value === info.priority) return;
      brush.line(warning, [left, y, right, y], [], 2);
      if (right - left <= 6) return;
      const mark = value > info.priority ? '▲' : '▼';
      const texts = [`${mark} priority ${value}`, `${mark} ${value}`];
      brush.label(texts, warning, left - 18, right + 18, lane.height < ROOMY ? y : y - 8, surface);
    },
    (x) => priority.starts.length > 1 && brush.sliver(warning, x, y - 1, 1, 2),
  );
}

function nameOf({ recording }: Brush, id: string = ''): string {
  return printable(recording.objects.nameOf(id));
}
