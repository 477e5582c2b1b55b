import { OVERHEAD_NAMES } from '../../streams/report/timing.js';
import { formatTime } from '../../base/time.js';
import type { SpanKey } from '../../streams/timing/events.js';
import type { Sentences } from './words.js';

/** What the events of spans, delayed raises and kernel costs say. */
export const TIMING_SENTENCES: Sentences = {
  overhead: ({ processor, kind }) =>
    `The kernel of ${processor} ${kind ? `spends time on ${OVERHEAD_NAMES[kind]}` : 'gives the CPU back'}`,
  raiseLater: ({ thread, by, delay }, name) =>
    `${name(by)} has ${name(thread)} raised in ${formatTime(delay)}`,
  spanDeclare: ({ object, deadline }) =>
    `The span ${object} has ${deadline === undefined ? 'no deadline' : `a deadline of ${formatTime(deadline)}`}`,
  spanBegin: ({ object, thread, key }, name) => `${name(thread)} begins ${spanOf(object, key)}`,
  spanEnd: ({ object, thread, key, isCancelled }, name) =>
    `${name(thread)} ${isCancelled ? 'cancels' : 'ends'} ${spanOf(object, key)}`,
};

function spanOf(object: string, key: SpanKey | undefined): string {
  return `the span ${object}${key === undefined ? '' : ` for ${key}`}`;
}
