/** TI counts ticks in an unsigned 32-bit word. */
export const WORD_RANGE = 2 ** 32;

/** At 1 ms a tick, a deadline that passed over four hours ago. */
const MOST_LATE = 2 ** 24;

export const WRAP_CURE =
  'A deadline that has passed gives a negative length: take the difference as signed, and do not wait unless it is above 0.';

/** Whether a number of ticks is a small negative one, taken as unsigned. */
export function isWrapped(ticks: unknown): boolean {
  return typeof ticks === 'number' && ticks < WORD_RANGE && WORD_RANGE - ticks <= MOST_LATE;
}
