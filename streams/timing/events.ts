import type { Site } from '../../base/site.js';
import type { Time } from '../../base/time.js';
import type { Measured } from '../measured.js';

/** Tells apart the intervals of one span that are open at once. */
export type SpanKey = number | string;

/** The events of spans, of delayed raises and of the run's figures, by type. */
export interface TimingEvents {
  /** `by` has set going something that will raise the Hwi `thread` after `delay`. */
  raiseLater: { thread: string; by: string; delay: Time };
  spanDeclare: { object: string; deadline: Time | undefined };
  /** The interval counts from `since`, which is earlier than now if it counts from a raise. */
  spanBegin: {
    object: string;
    thread: string;
    key: SpanKey | undefined;
    since: Time;
    site: Site | undefined;
  };
  spanEnd: { object: string; thread: string; key: SpanKey | undefined; isCancelled: boolean };
  /** Just before `end`: the figures of the run's result. */
  figures: { figures: Measured };
}
