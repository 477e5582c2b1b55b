/** @jsxImportSource preact */
import type { JSX } from 'preact';

/** Strokes on a grid of 16 by 16. */
const PATHS = {
  timeline: 'M2 4h6M6 8h8M4 12h6',
  chart: 'M2 2.5h5v4H2zM9 9.5h5v4H9zM7 4.5h4.5v5M4.5 6.5v5H9',
  table: 'M2 3h12v10H2zM2 6.5h12M6 6.5V13',
  sequence: 'M3 2v12M13 2v12M3 6h8M9 4l2 2-2 2M13 11H6',
  bars: 'M3 13V8M8 13V3M13 13V6',
  error: 'M5.5 2h5L14 5.5v5L10.5 14h-5L2 10.5v-5zM6 6l4 4M10 6l-4 4',
  warning: 'M8 2.2l6.3 11.3H1.7zM8 6.5v3M8 11.5v.1',
  note: 'M8 2a6 6 0 100 12A6 6 0 008 2M8 7.5V11M8 5.2v.1',
  check: 'M3 8.5l3.2 3.2L13 4.5',
  back: 'M10 3.5L5.5 8l4.5 4.5',
  forward: 'M6 3.5L10.5 8 6 12.5',
  backMore: 'M8 4L4 8l4 4M12.5 4l-4 4 4 4',
  forwardMore: 'M8 4l4 4-4 4M3.5 4l4 4-4 4',
  play: 'M5 3l8 5-8 5z',
  pause: 'M4.5 3.5H6v9H4.5zM10 3.5h1.5v9H10z',
  plus: 'M8 3.5v9M3.5 8h9',
  minus: 'M3.5 8h9',
  fit: 'M2.5 6V2.5H6M10 2.5h3.5V6M13.5 10v3.5H10M6 13.5H2.5V10',
  search: 'M7 2.5a4.5 4.5 0 100 9 4.5 4.5 0 000-9M10.5 10.5L14 14',
  link: 'M6.5 9.5l3-3M7 4.5l1-1a3.18 3.18 0 014.5 4.5l-1 1M9 11.5l-1 1A3.18 3.18 0 013.5 8l1-1',
  open: 'M2 4v9h12V5.5H8L6.5 3H2z',
  download: 'M8 2.5V10M5 7l3 3 3-3M3 13h10',
  theme: 'M13.5 9.5A5.8 5.8 0 016.5 2.5a5.8 5.8 0 107 7',
  keys: 'M1.5 4h13v8h-13zM4.5 6.7h.1M8 6.7h.1M11.5 6.7h.1M5.5 9.5h5',
  close: 'M4 4l8 8M12 4l-8 8',
  chip: 'M4 4h8v8H4zM6.5 2v2M9.5 2v2M6.5 12v2M9.5 12v2M2 6.5h2M2 9.5h2M12 6.5h2M12 9.5h2',
  host: 'M2.5 3h11v4h-11zM2.5 9h11v4h-11zM5 5h.1M5 11h.1',
  lock: 'M3.5 7h9v6.5h-9zM5.5 7V5a2.5 2.5 0 015 0v2',
  variable:
    'M5 3C3.5 3 3.5 8 2.5 8c1 0 1 5 2.5 5M11 3c1.5 0 1.5 5 2.5 5-1 0-1 5-2.5 5M6.3 6l3.4 4M9.7 6l-3.4 4',
  output: 'M2 3h12v10H2zM4.5 6l2 2-2 2M8.5 10h3',
  gauge: 'M2.5 13.5h11M2.5 13.5V9h4V5.5h3.5V8h3.5v5.5',
} as const;

export type IconName = keyof typeof PATHS;

export function Icon({ name }: { name: IconName }): JSX.Element {
  return (
    <svg class="icon" viewBox="0 0 16 16" aria-hidden="true">
      <path d={PATHS[name]} />
    </svg>
  );
}

export function Logo(): JSX.Element {
  return (
    <svg class="logo" viewBox="0 0 24 24" role="img" aria-label="procsync">
      <rect width="24" height="24" rx="6.5" />
      <path d="M6 7.5h6M11 12h7M8 16.5h5" />
    </svg>
  );
}
