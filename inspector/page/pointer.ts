/** Follows the pointer that went down in `event`, in its element's coordinates, until it is let go. */
export function drag(
  event: PointerEvent,
  onMove: (x: number, y: number) => void,
  onClick?: () => void,
): void {
  if (event.button !== 0) return;
  const { left, top } = (event.currentTarget as Element).getBoundingClientRect();
  const done = new AbortController();
  const { signal } = done;
  let hasMoved = false;
  const move = ({ clientX, clientY }: PointerEvent): void => {
    hasMoved ||= Math.hypot(clientX - event.clientX, clientY - event.clientY) > 3;
    if (hasMoved) onMove(clientX - left, clientY - top);
  };
  const release = (): void => {
    done.abort();
    if (!hasMoved) onClick?.();
  };
  addEventListener('pointermove', move, { signal });
  addEventListener('pointercancel', () => done.abort(), { signal });
  addEventListener('pointerup', release, { signal });
}

/** Where a pointer event is within the element that listens to it. */
export function pointOf(event: MouseEvent): [x: number, y: number] {
  const { left, top } = (event.currentTarget as Element).getBoundingClientRect();
  return [event.clientX - left, event.clientY - top];
}
