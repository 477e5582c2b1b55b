import type { Time } from '../../base/time.js';
import type { TraceEvent } from '../../streams/trace/reader.js';

/**
 * Stands in a page's trace for the events that are left out, from `time` up to `until`. The next
 * `restated` events did not happen: they say how things stood when the gap ended.
 */
export interface Gap {
  readonly type: 'gap';
  readonly time: Time;
  readonly until: Time;
  readonly restated: number;
}

export type RecordedEvent = TraceEvent | (Gap & { readonly cause?: undefined });
