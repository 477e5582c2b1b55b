import type { Recording } from '../../recording/recording.js';
import { lastAtMost, type Track } from '../../recording/track.js';
import { clamp } from '../geometry.js';
import type { Palette } from '../theme.js';
import type { Scale } from './axis.js';

export const FONT = '11px Inter, system-ui, sans-serif';
/** How many of the changes within one pixel are looked at. */
export const SAMPLES = 24;
const STRENGTHS = 8;

/** A canvas, with the few marks that the timeline is made of. */
export class Brush {
  /** The slivers not yet painted, by their colour and strength. */
  private readonly slivers = new Map<string, Path2D[]>();

  /** Where on the axis the lane that is being painted ends. */
  end = Infinity;

  constructor(
    readonly context: CanvasRenderingContext2D,
    readonly palette: Palette,
    readonly scale: Scale,
    readonly recording: Recording,
  ) {}

  /**
   * Visits the part of a track that is in sight. Changes that fall within one pixel go to `dense`
   * together, so the cost depends on the width of the canvas and not on the length of the run.
   */
  walk<Value>(
    { starts, values }: Track<Value>,
    span: (left: number, right: number, value: Value, change: number) => void,
    dense?: (x: number, first: number, end: number) => void,
  ): void {
    const { scale } = this;
    for (let i = Math.max(0, lastAtMost(starts, scale.indexAt(-1))); i < starts.length;) {
      const left = scale.xOfEvent(starts[i]!);
      if (left > scale.width) return;
      const right = i + 1 < starts.length ? scale.xOfEvent(starts[i + 1]!) : scale.x(this.end);
      if (right - left >= 1) {
        span(Math.max(left, -8), Math.min(right, scale.width + 8), values[i]!, i++);
      } else {
        const end = Math.max(i + 1, lastAtMost(starts, scale.indexAt(Math.floor(left) + 1)));
        dense?.(Math.floor(left), i, end);
        i = end;
      }
    }
  }

  fill(
    colour: string,
    x: number,
    y: number,
    width: number,
    height: number,
    alpha: number = 1,
    radius: number = 0,
  ): void {
    const { context } = this;
    context.globalAlpha = alpha;
    context.fillStyle = colour;
    if (radius > 0 && width > 4) {
      context.beginPath();
      context.roundRect(x, y, width, height, radius);
      context.fill();
    } else context.fillRect(x, y, width, height);
    context.globalAlpha = 1;
  }

  /** A bar a pixel or two wide. There may be thousands, so they wait for `paintSlivers`. */
  sliver(
    colour: string,
    x: number,
    y: number,
    width: number,
    height: number,
    alpha: number = 1,
  ): void {
    let paths = this.slivers.get(colour);
    if (!paths) this.slivers.set(colour, (paths = []));
    (paths[Math.round(alpha * STRENGTHS)] ??= new Path2D()).rect(x, y, width, height);
  }

  paintSlivers(): void {
    const { context } = this;
    for (const [colour, paths] of this.slivers) {
      context.fillStyle = colour;
      paths.forEach((path, strength) => {
        context.globalAlpha = strength / STRENGTHS;
        context.fill(path);
      });
    }
    context.globalAlpha = 1;
    this.slivers.clear();
  }

  outline(
    colour: string,
    x: number,
    y: number,
    width: number,
    height: number,
    dash: number[] = [],
  ): void {
    const { context } = this;
    context.beginPath();
    context.roundRect(x + 0.5, y + 0.5, Math.max(0, width - 1), height - 1, 3);
    this.stroke(colour, dash);
  }

  /** Through `points`, which are x and y in turn. */
  line(colour: string, points: readonly number[], dash: number[] = [], width: number = 1): void {
    const { context } = this;
    context.beginPath();
    for (let i = 0; i < points.length; i += 2) context.lineTo(points[i]!, points[i + 1]!);
    this.stroke(colour, dash, width);
  }

  /** Slanted stripes, which tell a state apart without its colour. */
  hatch(colour: string, left: number, y: number, right: number, height: number): void {
    const { context } = this;
    if (right - left < 4) return;
    context.save();
    context.beginPath();
    context.rect(left, y, right - left, height);
    context.clip();
    context.beginPath();
    for (let x = left - height; x < right; x += 6) {
      context.moveTo(x, y + height);
      context.lineTo(x + height, y);
    }
    context.globalAlpha = 0.45;
    this.stroke(colour);
    context.restore();
  }

  /** Writes the first of `texts` that fits between `left` and `right`, on `backing` if given. */
  label(
    texts: readonly string[],
    colour: string,
    left: number,
    right: number,
    y: number,
    backing?: string,
  ): void {
    const { context, scale } = this;
    const [start, end] = [Math.max(left, 0), Math.min(right, scale.width)];
    if (end - start < 16) return;
    for (const text of texts) {
      const { width } = context.measureText(text);
      if (width + (backing ? 16 : 8) > end - start) continue;
      const x = Math.round((start + end - width) / 2);
      if (backing) this.fill(backing, x - 4, y - 7, width + 8, 14, 1, 3);
      return this.text(text, colour, x, y);
    }
  }

  text(text: string, colour: string, x: number, y: number): void {
    this.context.fillStyle = colour;
    this.context.fillText(text, x, y + 4);
  }

  /** Text on a rounded tag, centred on `x` but kept on the canvas. */
  tag(text: string, colour: string, x: number, y: number): void {
    const width = this.context.measureText(text).width + 12;
    const left = clamp(x - width / 2, 1, this.scale.width - width - 1);
    this.fill(colour, left, y - 9, width, 18, 1, 5);
    this.text(text, this.palette['on-colour'], left + 6, y);
  }

  triangle(colour: string, x: number, tip: number, length: number): void {
    const { context } = this;
    const half = Math.abs(length) * 0.6;
    context.beginPath();
    context.moveTo(x, tip);
    context.lineTo(x - half, tip - length);
    context.lineTo(x + half, tip - length);
    context.fillStyle = colour;
    context.fill();
  }

  private stroke(colour: string, dash: number[] = [], width: number = 1): void {
    const { context } = this;
    context.strokeStyle = colour;
    context.lineWidth = width;
    context.setLineDash(dash);
    context.stroke();
  }
}
