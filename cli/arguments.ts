import { InvalidArgumentError, Option } from 'commander';
import { ModelError } from '../base/errors.js';
import { toTime, type Duration } from '../base/time.js';

const MOST_JOBS = 256;

export function wholeArgument(text: string): number {
  // A comma only groups thousands, so that the list 1,2,3 is not taken for 123.
  const digits = /^\d{1,3}(,\d{3})+$/.test(text) ? text.replaceAll(',', '') : text;
  const value = Number(digits.replaceAll('_', ''));
  if (/^\d/.test(text) && Number.isSafeInteger(value)) return value;
  throw new InvalidArgumentError('Give a whole number that is not negative.');
}

export function countUpTo(most: number): (text: string) => number {
  return (text) => {
    const count = wholeArgument(text);
    if (count >= 1 && count <= most) return count;
    throw new InvalidArgumentError(`Give a number from 1 to ${most}.`);
  };
}

export const jobsArgument = countUpTo(MOST_JOBS);

/** A length of time with its unit, or a bare number of ticks. */
export function durationArgument(text: string): Duration {
  const duration = /^[\d.]+$/.test(text) ? Number(text) : text;
  try {
    toTime(duration, 1, 'a duration');
  } catch (error) {
    throw error instanceof ModelError ? new InvalidArgumentError(error.message) : error;
  }
  return duration;
}

/** `--seed`, for a command that makes one run. */
export function seedOption(): Option {
  const description = 'settle what the model leaves open (default: 1)';
  return new Option('--seed <number>', description).argParser(wholeArgument);
}
