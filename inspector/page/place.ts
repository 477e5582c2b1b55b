import type { Time } from '../../base/time.js';

/** Everything that a URL shares: the cursor, the view, and what is selected in it. */
export interface Place {
  readonly view: string;
  /** The index of the event at the cursor. */
  readonly at: number;
  /** The cursor's time, when it stands between that event and the next. */
  readonly time?: Time | undefined;
  /** The timeline's axis: time, or the order of events. */
  readonly axis?: string | undefined;
  /** The stretch of that axis which is in sight. By default, all of it. */
  readonly from?: number | undefined;
  readonly to?: number | undefined;
  /** The ends of the measured stretch. */
  readonly start?: Time | undefined;
  readonly end?: Time | undefined;
  readonly filter?: string | undefined;
  readonly object?: string | undefined;
  /** How much of a statechart is written out: `outline` or `full`. */
  readonly detail?: string | undefined;
  readonly finding?: number | undefined;
  /** Which time that it happened. By default, the worst. */
  readonly occurrence?: number | undefined;
  /** The lane that the timeline has yet to scroll to. */
  readonly lane?: string | undefined;
  readonly lifelines?: string | undefined;
  /** Set to show the kernel's own threads and objects. */
  readonly internals?: string | undefined;
}

const NUMBERS = ['at', 'time', 'from', 'to', 'start', 'end', 'finding', 'occurrence'];
const TEXTS = ['view', 'axis', 'filter', 'object', 'detail', 'lifelines', 'internals', 'lane'];

export function parsePlace(hash: string): Partial<Place> {
  const place: Record<string, string | number> = {};
  for (const [key, text] of new URLSearchParams(hash.slice(1))) {
    if (TEXTS.includes(key)) place[key] = text;
    else if (NUMBERS.includes(key) && Number.isFinite(Number(text))) place[key] = Number(text);
  }
  return place;
}

export function formatPlace(place: Partial<Place>): string {
  const pairs = Object.entries(place)
    .filter(([, value]) => value !== undefined && value !== '')
    .map(([key, value]) => [
      key,
      String(typeof value === 'number' ? Number(value.toFixed(4)) : value),
    ]);
  return `#${new URLSearchParams(pairs)}`;
}

/** Whether a name has any of the filter's words in it. */
export function passes(id: string, filter: string = ''): boolean {
  const words = filter.toLowerCase().match(/[^\s,]+/g);
  return words?.some((word) => id.toLowerCase().includes(word)) ?? true;
}
