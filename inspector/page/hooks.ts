import type { RefObject } from 'preact';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';

export interface Size {
  readonly width: number;
  readonly height: number;
}

/** A ref for an element, and that element's size as it changes. */
export function useSize<Target extends HTMLElement>(): [RefObject<Target | null>, Size] {
  const ref = useRef<Target>(null);
  const [size, setSize] = useState<Size>({ width: 0, height: 0 });
  useLayoutEffect(() => {
    const element = ref.current!;
    const measure = (): void =>
      setSize({ width: element.clientWidth, height: element.clientHeight });
    const observer = new ResizeObserver(measure);
    observer.observe(element);
    measure();
    return () => observer.disconnect();
  }, []);
  return [ref, size];
}

/** Page-wide shortcuts, by `key` in lower case with any `shift+` for a named key. */
export function useKeys(actions: Readonly<Record<string, () => void>>): void {
  const latest = useRef(actions);
  latest.current = actions;
  useLayoutEffect(() => {
    const listener = (event: KeyboardEvent): void => {
      const { key, shiftKey, ctrlKey, metaKey, altKey, target } = event;
      if (ctrlKey || metaKey || altKey || event.defaultPrevented) return;
      const isOwnKey = key === ' ' ? 'input, select, button' : 'input, select';
      if (target instanceof Element && target.matches(isOwnKey)) return;
      const action =
        latest.current[`${shiftKey && key.length > 1 ? 'shift+' : ''}${key.toLowerCase()}`];
      if (!action) return;
      event.preventDefault();
      action();
    };
    addEventListener('keydown', listener);
    return () => removeEventListener('keydown', listener);
  }, []);
}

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
  addEventListener('pointermove', move, { signal });
  addEventListener('pointercancel', () => done.abort(), { signal });
  addEventListener('pointerup', () => (done.abort(), hasMoved || onClick?.()), { signal });
}

/** Where a pointer event is within the element that listens to it. */
export function pointOf(event: MouseEvent): [x: number, y: number] {
  const { left, top } = (event.currentTarget as Element).getBoundingClientRect();
  return [event.clientX - left, event.clientY - top];
}
