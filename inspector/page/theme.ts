import { BehaviorSubject } from 'rxjs';
import type { ThreadHistory } from '../recording/threads.js';

const HUES = ['hue-0', 'hue-1', 'hue-2', 'hue-3', 'hue-4', 'hue-5', 'hue-6', 'hue-7'] as const;
const NAMES = [
  'surface',
  'sunken',
  'line',
  'grid',
  'text',
  'muted',
  'faint',
  'accent',
  'on-colour',
  'spin',
  'error',
  'warning',
  'note',
  'good',
  'gate',
  ...HUES,
] as const;

/** The stylesheet's colours, for a canvas. */
export type Palette = Readonly<Record<(typeof NAMES)[number], string>>;

const prefersDark = matchMedia('(prefers-color-scheme: dark)');
let palette: Palette | undefined;

export const isDark$ = new BehaviorSubject(prefersDark.matches);
prefersDark.addEventListener('change', ({ matches }) => isDark$.next(matches));
isDark$.subscribe((isDark) => {
  document.documentElement.style.colorScheme = isDark ? 'dark' : 'light';
  palette = undefined;
});

export function currentPalette(): Palette {
  if (palette) return palette;
  const probe = document.body.appendChild(document.createElement('i'));
  const colours = NAMES.map((name) => {
    probe.style.color = `var(--${name})`;
    return [name, getComputedStyle(probe).color];
  });
  probe.remove();
  return (palette = Object.fromEntries(colours) as Palette);
}

/** The name of the colour that stands for a thread in every view. */
export function hueOf(thread: ThreadHistory | undefined): keyof Palette {
  return thread && thread.ordinal >= 0 ? HUES[thread.ordinal % HUES.length]! : 'faint';
}

const TONES = {
  good: /^(running|attached|started|up|valid|plugged)$/,
  warning:
    /^(ready|pending|posted|uncontended|held|resolving|revalidating|arp\d|revalid\d|attaching|detaching|connecting|asked|answered)$/,
  error: /^(contended|halted|down|unplugged|exhausted|full)$/,
} as const;

/** Whether a state, by its name, means that all is well, under way or in trouble. */
export function toneOf(state: string): keyof typeof TONES | undefined {
  return (['good', 'warning', 'error'] as const).find((tone) => TONES[tone].test(state));
}
