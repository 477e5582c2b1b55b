import { useRef, useState } from 'preact/hooks';
import type { Box, Layout } from '../../charts/layout.js';
import { clamp } from '../geometry.js';
import type { Size } from '../hooks.js';

interface Viewport {
  readonly x: number;
  readonly y: number;
  readonly scale: number;
}

export interface Camera extends Viewport {
  zoom(factor: number, about?: readonly [number, number]): void;
  pan(x: number, y: number): void;
  /** Shows the whole chart, or goes back to following the active state. */
  fit(): void;
}

const MARGIN = 12;
/** Text is too small to read below this scale. */
export const READABLE = 0.7;

/** The scale at which all of a chart is in sight. */
export function fittedScale({ boxes: [root] }: Layout, { width, height }: Size): number {
  return clamp(
    Math.min((width - 2 * MARGIN) / root![2], (height - 2 * MARGIN) / root![3]),
    0.05,
    1.25,
  );
}

/** Shows all of a chart if that can be read, and otherwise keeps `subject` in sight. */
export function useCamera(layout: Layout, size: Size, subject: Box): Camera {
  const [moved, setMoved] = useState<Viewport & { layout: Layout }>();
  const followed = useRef<Viewport & { layout: Layout }>(undefined);
  const [, , width, height] = layout.boxes[0]!;
  const fitted = fittedScale(layout, size);

  function frame(scale: number, earlier?: Viewport): Viewport {
    const along = (
      room: number,
      length: number,
      start: number,
      span: number,
      was?: number,
    ): number => {
      if (length * scale <= room - MARGIN) return (room - length * scale) / 2;
      const isInSight =
        was !== undefined &&
        was + start * scale > room / 8 &&
        was + (start + span) * scale < (7 * room) / 8;
      const wanted = isInSight ? was : room / 2 - (start + span / 2) * scale;
      return clamp(wanted, room - MARGIN - length * scale, MARGIN);
    };
    return {
      x: along(size.width, width, subject[0], subject[2], earlier?.x),
      y: along(size.height, height, subject[1], subject[3], earlier?.y),
      scale,
    };
  }

  const earlier = followed.current?.layout === layout ? followed.current : undefined;
  const automatic = frame(fitted >= 0.85 * READABLE ? fitted : READABLE + 0.1, earlier);
  if (size.width > 0) followed.current = { ...automatic, layout };
  const viewport = moved?.layout === layout ? moved : automatic;
  const move = (next: Viewport): void => setMoved({ ...next, layout });
  return {
    ...viewport,
    zoom(factor, [x, y] = [size.width / 2, size.height / 2]) {
      const ratio = clamp(viewport.scale * factor, fitted / 2, 3) / viewport.scale;
      move({
        x: x - (x - viewport.x) * ratio,
        y: y - (y - viewport.y) * ratio,
        scale: viewport.scale * ratio,
      });
    },
    pan: (x, y) => move({ ...viewport, x: viewport.x + x, y: viewport.y + y }),
    fit: () =>
      viewport.scale === fitted || automatic.scale === fitted
        ? setMoved(undefined)
        : move(frame(fitted)),
  };
}
