import { ModelError } from '../../base/errors.js';
import { toTime, type Duration, type Time, type Timebase } from '../../base/time.js';
import type { ChoiceKind, Chooser } from '../runtime/chooser.js';
import { checkOptions } from '../runtime/options.js';

/** A length that varies. `run` draws one from its seed, and `check` tries several. */
export interface Range {
  readonly min: Duration;
  readonly max: Duration;
}

/** A fixed length, a range, or a list of measured lengths to draw from. */
export type Length = Duration | Range | readonly Duration[];

/** A length that has been read, and that the chooser settles if it is open. */
export type OpenLength = Time | { readonly least: Time; readonly most: Time } | Float64Array;

interface Sorted {
  readonly given: readonly unknown[];
  readonly base: Timebase;
  readonly times: Float64Array;
}

/** A profiler's list can be long, and is given again at each call. */
const sortedLists = new WeakMap<readonly unknown[], Sorted>();

/** `what` is "a length of work". */
export function readLength(length: Length, base: Timebase, what: string): OpenLength {
  if (typeof length !== 'object' || length === null) return toTime(length, base, what);
  if (Array.isArray(length)) return readList(length, base, what);
  const { min, max } = checkOptions(length as Range, ['min', 'max'], `a range for ${what}`);
  const [least, most] = [toTime(min, base, what), toTime(max, base, what)];
  if (most < least) throw new ModelError(`The max of ${what} is below its min.`, 'Swap them.');
  return least === most ? least : { least, most };
}

export function drawLength(
  length: OpenLength,
  chooser: Chooser,
  kind: ChoiceKind,
  source: string,
): Time {
  if (typeof length === 'number') return length;
  if ('least' in length) return chooser.between(length.least, length.most, kind, source);
  // What is chosen is a rank, which no instant can be aimed at: a search tries the ends and the median.
  return length[chooser.between(0, length.length - 1, 'measured', source, Infinity)]!;
}

function readList(given: readonly unknown[], base: Timebase, what: string): Float64Array {
  if (given.length === 0) {
    throw new ModelError(`An empty list is not valid as ${what}.`, "List some: ['41us', '58us'].");
  }
  const known = sortedLists.get(given);
  const isSame =
    known?.base === base &&
    known.given.length === given.length &&
    known.given.every((each, i) => each === given[i]);
  if (isSame) return known.times;
  const times = Float64Array.from(given, (each) => toTime(each, base, what)).sort();
  sortedLists.set(given, { given: [...given], base, times });
  return times;
}
