import { ModelError, show } from '../../base/errors.js';
import { parseTime, SECOND, type Time } from '../../base/time.js';

/** A length of time where no processor's tick would give a bare number a meaning. */
export function timeWithUnit(given: unknown, what: string): Time {
  if (given === 0) return 0;
  if (parseFloat(String(given)) < 0) {
    throw new ModelError(
      `${show(given)} is not valid as ${what}: it is negative.`,
      "Use '0s' or more.",
    );
  }
  if (typeof given === 'string') return parseTime(given, what);
  throw new ModelError(
    `${show(given)} is not valid as ${what}: it has no unit.`,
    `Write it as a text, such as '${Number.isFinite(given) ? String(given) : 20}s'.`,
  );
}

export function secondsOf(given: unknown, what: string): number {
  const seconds = timeWithUnit(given, what) / SECOND;
  if (Number.isInteger(seconds)) return seconds;
  throw new ModelError(
    `${show(given)} is not valid as ${what}: the NDK counts whole seconds.`,
    `Use '${Math.ceil(seconds)}s'.`,
  );
}
