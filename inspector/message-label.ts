import { formatTime } from '../base/time.js';
import type { Frame } from '../streams/net/frame.js';
import type { ObjectMessage } from '../streams/object-message.js';
import { formatFrame } from './recording/net.js';
import { formatValue } from './recording/words.js';

const FRAMES: readonly unknown[] = ['arp', 'udp', 'redirect'] satisfies Frame['kind'][];
/** How `toPlain` writes the timeout of a wait that has none. */
const FOREVER = '[Infinity]';

/**
 * The text on a message's arrow, such as `pend(timeout: 5)`. It takes a plain event. Nested data is
 * left out, unless it is the model's own.
 */
export function labelOf(
  { type, ...fields }: ObjectMessage['event'],
  name: (id: string) => string | undefined = () => undefined,
): string {
  const details = Object.entries(fields).flatMap(([field, value]) => {
    if (value === undefined || value === FOREVER || field === 'impact') return [];
    // The value of a `block` is what its call will give if it times out.
    if (field === 'value') return type === 'block' ? [] : [formatValue(value)];
    if (field === 'frame' && FRAMES.includes(Object(value).kind))
      return [formatFrame(value as Frame)];
    if (field === 'duration' && typeof value === 'number') return [formatTime(value)];
    if (typeof value === 'string') return [`${field}: ${name(value) ?? value}`];
    return typeof value === 'object' ? [] : [`${field}: ${formatValue(value)}`];
  });
  return details.length > 0 ? `${type}(${details.join(', ')})` : type;
}
