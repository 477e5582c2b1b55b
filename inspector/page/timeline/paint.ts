import { grouped } from '../../../streams/report/text.js';
import type { Time } from '../../../base/time.js';
import { lastAtMost } from '../../recording/track.js';
import { selectionOf } from '../cursor.js';
import { formatExactTime } from '../format.js';
import { clamp } from '../geometry.js';
import type { ViewProps } from '../view.js';
import type { Brush } from './brush.js';
import { barHeightOf, middleOf, type Lane } from './lanes.js';
import { flagsOf, paintGapsAndRound, paintSelection } from './paint-findings.js';
import { paintLane } from './paint-lanes.js';

export const RULER_HEIGHT = 30;
/** Where the ruler's figures stand, from its top. */
const RULER_TEXT = 13;
/** With more arrows than one in this many pixels, they would hide the lanes. */
const ARROW_SPACING = 7;
const TICK_SPACING = 90;

/** The ruler, the lanes and the arrows: all that stays as it is while the cursor moves. */
export function paintScene(
  brush: Brush,
  lanes: readonly Lane[],
  scroll: number,
  height: number,
): void {
  const { context, palette, scale } = brush;
  const ticks = ticksOf(brush);
  const shown = lanes.filter(
    (lane) => lane.top + lane.height > scroll && lane.top < scroll + height,
  );
  brush.fill(palette.surface, 0, 0, scale.width, height);
  context.save();
  context.translate(0, RULER_HEIGHT - scroll);
  for (const { kind, top, height: tall } of shown) {
    if (kind === 'processor' || kind === 'heading')
      brush.fill(palette.sunken, 0, top, scale.width, tall);
    brush.fill(palette.grid, 0, top + tall - 1, scale.width, 1);
  }
  for (const { x } of ticks) brush.fill(palette.grid, x, scroll, 1, height);
  for (const lane of shown) paintLane(brush, lane);
  paintArrows(brush, lanes);
  paintGapsAndRound(brush, scroll, height - RULER_HEIGHT);
  context.restore();

  brush.fill(palette.surface, 0, 0, scale.width, RULER_HEIGHT);
  brush.fill(palette.line, 0, RULER_HEIGHT - 1, scale.width, 1);
  for (const { x } of ticks) brush.fill(palette.line, x, RULER_HEIGHT - 7, 1, 6);
}

/** The findings, the measured stretch, the cursor, and the ruler's figures that it leaves clear. */
export function paintMarks(
  brush: Brush,
  { place, now }: ViewProps,
  lanes: readonly Lane[],
  scroll: number,
  height: number,
): void {
  const { context, scale, recording } = brush;
  const selection = selectionOf(recording, place);
  const flags = flagsOf(brush, height, selection);
  context.save();
  context.beginPath();
  context.rect(0, RULER_HEIGHT, scale.width, height);
  context.clip();
  for (const { x, y, colour } of flags) brush.line(colour, [x + 0.5, 0, x + 0.5, y], [3, 3]);
  context.translate(0, RULER_HEIGHT - scroll);
  if (selection) paintSelection(brush, selection, lanes);
  context.restore();
  if (place.start !== undefined) paintMeasure(brush, place.start, place.end ?? now, height);
  const x = Math.round(scale.x(scale.axis.isTime ? now : place.at));
  paintCursor(brush, x, formatExactTime(now), height);
  for (const flag of flags) brush.tag(flag.text, flag.colour, flag.x, flag.y);
}

function paintMeasure(brush: Brush, start: Time, end: Time, height: number): void {
  const { palette, scale } = brush;
  const left = Math.max(scale.xOfTime(Math.min(start, end)), -2);
  const right = Math.min(scale.xOfTime(Math.max(start, end)), scale.width + 2);
  if (right < left) return;
  const y = RULER_HEIGHT + 13;
  brush.fill(palette.accent, left, RULER_HEIGHT, right - left, height, 0.07);
  brush.line(palette.accent, [left, height, left, y, right, y, right, height]);
  brush.tag(`Δ ${formatExactTime(Math.abs(end - start))}`, palette.accent, (left + right) / 2, y);
}

/** The cursor with its `text`, and the ruler's figures that it does not cover. */
function paintCursor(brush: Brush, x: number, text: string, height: number): void {
  const { context, palette, scale } = brush;
  const textWidth = context.measureText(text).width;
  for (const tick of ticksOf(brush)) {
    const { width } = context.measureText(tick.text);
    const left = clamp(tick.x - width / 2, 3, scale.width - width - 3);
    const isCovered = Math.abs(tick.x - x) < (width + textWidth) / 2 + 14;
    if (!isCovered) brush.text(tick.text, palette.muted, left, RULER_TEXT);
  }
  const [end, most] = [scale.x(scale.axis.end), scale.x(scale.axis.most)];
  brush.label(['for ever →'], palette.muted, end + 24, most, RULER_TEXT);
  if (x < 0 || x > scale.width) return;
  brush.fill(palette.accent, x - 0.5, RULER_HEIGHT - 8, 1.5, height);
  brush.tag(text, palette.accent, x, RULER_TEXT);
}

function paintArrows(brush: Brush, lanes: readonly Lane[]): void {
  const { palette, scale, recording } = brush;
  const { starts, values } = recording.threads.wakeups;
  const first = lastAtMost(starts, scale.indexAt(0)) + 1;
  const last = lastAtMost(starts, scale.indexAt(scale.width));
  if (last - first > 4 * scale.width) return;
  const laneOf = new Map(lanes.map((lane) => [lane.id, lane]));
  const arrows = values.slice(first, last + 1).flatMap(({ from, to, sent }, i) => {
    const [source, target] = [laneOf.get(from.id), laneOf.get(to.id)];
    return source && target && source !== target
      ? [{ source, target, sent, index: starts[first + i]! }]
      : [];
  });
  if (arrows.length > scale.width / ARROW_SPACING) return;
  for (const { source, target, sent = -1, index } of arrows) {
    const x = Math.round(scale.xOfEvent(index)) + 0.5;
    const sign = Math.sign(target.top - source.top);
    const start = middleOf(source) + (sign * barHeightOf(source)) / 2;
    const tip = middleOf(target) - sign * (barHeightOf(target) / 2 + 1);
    const origin = sent < 0 ? x : Math.round(scale.xOfEvent(sent)) + 0.5;
    brush.line(palette.muted, [
      origin,
      start,
      origin,
      start + sign * 4,
      x,
      tip - sign * 9,
      x,
      tip - sign * 4,
    ]);
    brush.triangle(palette.muted, x, tip, sign * 6);
  }
}

function ticksOf({ scale }: Brush): { x: number; text: string }[] {
  const rough = Math.max(1, scale.perPixel * TICK_SPACING);
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = [1, 2, 5, 10].map((factor) => factor * power).find((each) => each >= rough * 0.9)!;
  const ticks: { x: number; text: string }[] = [];
  for (
    let at = Math.ceil(scale.from / step) * step;
    at <= Math.min(scale.to, scale.axis.end);
    at += step
  ) {
    const text = scale.axis.isTime ? formatExactTime(at) : `#${grouped(at)}`;
    ticks.push({ x: Math.round(scale.x(at)), text });
  }
  return ticks;
}
