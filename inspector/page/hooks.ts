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

/** Whether the keyboard, and not a click, has put the focus where it is. */
let isTabbing = false;
addEventListener('keydown', ({ key }) => (isTabbing ||= key === 'Tab'), true);
addEventListener('pointerdown', () => (isTabbing = false), true);

/** The keys that a control has a use for. One that was only clicked keeps none. */
function isOwnKey(target: Element, key: string): boolean {
  if (target.matches('input') || document.querySelector('dialog[open]')) return true;
  if (!isTabbing) return false;
  if (target.matches('select')) return /^( |Arrow.*|Home|End)$/.test(key);
  return key === ' ' && target.matches('button, summary');
}

/** Page-wide shortcuts, by `key` in lower case with any `shift+` for a named key. */
export function useKeys(actions: Readonly<Record<string, () => void>>): void {
  const latest = useRef(actions);
  latest.current = actions;
  useLayoutEffect(() => {
    const listener = (event: KeyboardEvent): void => {
      const { key, shiftKey, ctrlKey, metaKey, altKey, target } = event;
      if (ctrlKey || metaKey || altKey || event.defaultPrevented) return;
      if (target instanceof Element && isOwnKey(target, key)) return;
      const action =
        latest.current[`${shiftKey && key.length > 1 ? 'shift+' : ''}${key.toLowerCase()}`];
      if (!action) return;
      event.preventDefault();
      // Or letting go of Space would press the button too.
      if (!isTabbing && target instanceof HTMLElement) target.blur();
      action();
    };
    addEventListener('keydown', listener);
    return () => removeEventListener('keydown', listener);
  }, []);
}
