import { fileName, printable } from '../../streams/report/text.js';
import type { Site } from '../../base/site.js';
import type { Time } from '../../base/time.js';

/** A time to the nanosecond: `376ms`, `1.250003s`. */
export function formatExactTime(time: Time): string {
  if (time === 0) return '0';
  const [digits, unit] =
    time < 1e3 ? [0, 'ns'] : time < 1e6 ? [3, 'us'] : time < 1e9 ? [6, 'ms'] : [9, 's'];
  return `${Number((time / 10 ** digits).toFixed(digits))}${unit}`;
}

/** `model.ts:12`. */
export function formatPlaceInSource({ file, line }: Site): string {
  return printable(`${fileName(String(file))}:${line}`);
}

/** A message of several lines, for where there is room for only a part of it. */
export function asOneLine(message: string): string {
  return printable(message.replace(/\r?\n/g, ' '));
}
