import type { Point } from '../charts/layout.js';

export function clamp(value: number, least: number, most: number): number {
  return Math.max(least, Math.min(value, most));
}

/** The SVG transform that puts an arrowhead, drawn pointing right, at the end of a line. */
export function headTransform([fromX, fromY]: Point, [x, y]: Point): string {
  return `translate(${x} ${y}) rotate(${(180 * Math.atan2(y - fromY, x - fromX)) / Math.PI})`;
}
