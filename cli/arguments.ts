import { InvalidArgumentError } from 'commander';
import { ModelError } from '../streams/errors.js';
import { toTime, type Duration } from '../streams/time.js';

export function wholeArgument(text: string): number {
  const value = Number(text.replaceAll(/[_,]/g, ''));
  if (/^\d/.test(text) && Number.isSafeInteger(value)) return value;
  throw new InvalidArgumentError('Give a whole number that is not negative.');
}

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
