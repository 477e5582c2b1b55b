import { printable } from '../../../streams/report/text.js';
import { stuckIn } from '../../recording/stuck.js';
import { lastAtMost } from '../../recording/track.js';
import type { Selection } from '../cursor.js';
import { formatExactTime } from '../format.js';
import type { Brush } from './brush.js';
import { barHeightOf, middleOf, type Lane } from './lanes.js';

/** Marks where a finding happened. */
interface Flag {
  readonly x: number;
  readonly y: number;
  readonly colour: string;
  readonly text: string;
}

const MOST_FINDINGS = 100;
/** Of one finding, among those in sight. */
const MOST_TRIED = 500;
const FLAG_WIDTH = 130;

/** A flag for each occurrence that there is room for, and first for the one that is selected. */
export function flagsOf(brush: Brush, height: number, selection?: Selection): Flag[] {
  const { palette, scale, recording } = brush;
  const flags: Flag[] = [];
  const [from, to] = [0, scale.width].map((x) => scale.axis.timeAt(scale.positionAt(x)));
  const inSight = recording.findings.slice(0, MOST_FINDINGS).flatMap((finding) => {
    const all = recording.occurrences
      .of(finding)
      .filter(({ time }) => time >= from! && time <= to!);
    const stride = Math.ceil(all.length / MOST_TRIED);
    return all.filter((_, i) => i % stride === 0).map((occurrence) => ({ finding, occurrence }));
  });
  const lastXs = new Map<object, number[]>();
  for (const { finding, occurrence } of selection ? [selection, ...inSight] : inSight) {
    const position = scale.axis.isTime ? occurrence.time : recording.momentOf(occurrence);
    const x = Math.round(scale.x(position));
    const isNear = (other: number): boolean => Math.abs(other - x) < FLAG_WIDTH;
    const own = lastXs.get(finding) ?? [];
    const taken = flags.filter((other) => isNear(other.x)).map(({ y }) => y);
    const y = [16, 38, 60].map((rise) => height - rise).find((each) => !taken.includes(each));
    if (x < 0 || x > scale.width || y === undefined || own.some(isNear)) continue;
    lastXs.set(finding, [...own, x]);
    flags.push({ x, y, colour: palette[finding.severity], text: printable(finding.kind) });
  }
  return flags;
}

/** Shades each piece of the selected finding, in the lanes of its threads. */
export function paintSelection(
  brush: Brush,
  { finding, occurrence: { pieces } }: Selection,
  lanes: readonly Lane[],
): void {
  const { palette, scale } = brush;
  const colour = palette[finding.severity];
  const own = lanes.filter(({ id }) => finding.threads.includes(id));
  for (const [from, to] of pieces) {
    const [left, right] = [scale.xOfTime(from), scale.xOfTime(to)];
    for (const { top, height } of own) brush.fill(colour, left, top, right - left, height, 0.1);
    if (pieces.length === 1 || !own[0] || right - left < 24) continue;
    brush.line(colour, [left, own[0].top + 1, right, own[0].top + 1], [], 2);
    brush.tag(formatExactTime(to - from), colour, (left + right) / 2, own[0].top - 7);
  }
}

/** Frames the lane of a thread from when it is stuck. One that keeps trying has no bar that says so. */
export function paintStuck(brush: Brush, lane: Lane): void {
  const { palette, scale, recording } = brush;
  const stuck = stuckIn(recording).get(lane.id);
  if (!stuck) return;
  const { finding, time, since, retries } = stuck;
  const left = Math.max(-8, scale.x(scale.axis.isTime ? time : since));
  const right = Math.min(scale.width + 8, scale.x(scale.axis.most));
  const [middle, height] = [middleOf(lane), barHeightOf(lane) + 6];
  if (right <= left) return;
  const colour = palette[finding.severity];
  brush.outline(colour, left - 2, middle - height / 2, right - left + 4, height);
  if (retries === undefined) return;
  brush.hatch(colour, left, middle - height / 2, right, height);
  const object = printable(recording.objects.nameOf(retries));
  const texts = [`${finding.kind}: tries ${object} for ever`, finding.kind];
  brush.label(texts, colour, left, right, middle, palette.surface);
}

/** Covers what is not recorded, and marks the round that repeats. `top` is the first row in sight. */
export function paintGapsAndRound(brush: Brush, top: number, height: number): void {
  const { palette, scale, recording } = brush;
  const { gaps, round } = recording;
  for (let i = Math.max(0, lastAtMost(gaps.starts, scale.indexAt(0))); gaps.values[i]; i++) {
    const start = gaps.starts[i]!;
    const left = Math.max(-8, scale.xOfEvent(start));
    const right = Math.min(scale.width + 8, scale.xOfEvent(recording.skipRestated(start + 1)));
    if (right <= left) continue;
    brush.fill(palette.sunken, left, top, right - left, height);
    brush.hatch(palette.line, left, top, right, height);
    brush.label(['not recorded'], palette.muted, left, right, top + height / 2, palette.sunken);
  }
  if (round === undefined) return;
  const [left, right] = [scale.xOfEvent(round), scale.x(scale.axis.end)];
  brush.fill(palette.note, left, top, Math.max(2, right - left), height, 0.08);
  brush.line(palette.note, [
    left,
    top + height,
    left,
    top + 1,
    right,
    top + 1,
    right,
    top + height,
  ]);
  if (right >= 0 && left <= scale.width)
    brush.tag('↻ this round repeats for ever', palette.note, (left + right) / 2, top + 12);
}
