import type { Store } from '../../base/store.js';
import { ModelError, show } from '../../base/errors.js';
import { toPeriod, toTime, type Duration, type Period, type Time } from '../../base/time.js';
import type { Runtime } from '../runtime/runtime.js';
import type { Core } from './core.js';

/** When the hardware raises an interrupt. With none of these, only `post` does. */
export interface ArrivalOptions {
  /** Periodic: the period, or a frequency such as `'30kHz'`. The first comes one period after boot. */
  readonly every?: Duration;
  /** With `every`: when the first comes after boot. Without it, `check` tries other phases. */
  readonly offset?: Duration;
  /** With `every`: each comes up to this much late. Lateness does not add up. */
  readonly jitter?: Duration;
  /** Sporadic: the least gap between two, or the highest frequency. */
  readonly minGap?: Duration;
  /** With `minGap`: the longest gap. The default is twice the least. */
  readonly maxGap?: Duration;
  /** At these times, counted from the start of the run. */
  readonly at?: readonly Duration[];
}

export const ARRIVAL_OPTIONS = ['every', 'offset', 'jitter', 'minGap', 'maxGap', 'at'] as const;

export type Pattern =
  | { kind: 'periodic'; period: Time; exact: Period; offset: Time | undefined; jitter: Time }
  | { kind: 'sporadic'; minGap: Time; maxGap: Time }
  | { kind: 'listed'; times: readonly Time[] };

/** How far a pattern has come. */
export interface Arrivals {
  /** What a periodic one counts from, or when a sporadic one last came. */
  origin: Time;
  /** The number of the next period, or its place in the list. */
  count: number;
}

export function startArrivals(pattern: Pattern, runtime: Runtime, source: string): Arrivals {
  const { now } = runtime.bus;
  if (pattern.kind === 'sporadic') return { origin: now, count: 0 };
  if (pattern.kind === 'listed')
    return { origin: 0, count: pattern.times.filter((time) => time < now).length };
  const offset = pattern.offset ?? runtime.platform.chooser.phase(pattern.period, source);
  // The default phase is one period, whose rounding must not shift all the others.
  return offset === pattern.period ? { origin: now, count: 1 } : { origin: now + offset, count: 0 };
}

/** Moves on to the next arrival, and gives its time if there is one. */
export function nextArrival(
  arrivals: Arrivals,
  pattern: Pattern,
  { platform }: Runtime,
  source: string,
): Time | undefined {
  if (pattern.kind === 'listed') return pattern.times[arrivals.count++];
  const isSporadic = pattern.kind === 'sporadic';
  const from = arrivals.origin + (isSporadic ? 0 : pattern.exact.times(arrivals.count++));
  const least = isSporadic ? pattern.minGap : 0;
  const most = isSporadic ? pattern.maxGap : pattern.jitter;
  const time =
    from +
    (least === most ? least : platform.chooser.between(least, most, 'interrupt', source, from));
  if (isSporadic) arrivals.origin = time;
  return time;
}

/** What decides the arrivals after the next. There are no `arrivals` while the processor is down. */
export function stateOfArrivals(
  arrivals: Arrivals | undefined,
  pattern: Pattern,
  store: Store,
): unknown {
  if (pattern.kind === 'listed') return Math.min(1, store.since(pattern.times.at(-1) ?? -1));
  if (!arrivals || pattern.kind === 'sporadic') return undefined;
  const due = pattern.exact.times(arrivals.count);
  return [store.since(arrivals.origin + due), pattern.exact.phaseOf(due)];
}

export function patternOf(core: Core, options: ArrivalOptions, owner: string): Pattern | undefined {
  const { every, offset, jitter, minGap, maxGap, at } = options;
  const time = (duration: unknown, what: string): Time =>
    toTime(duration, core.settings, `the ${what} of ${owner}`);
  const gap = (duration: unknown, what: string): Period =>
    toPeriod(duration, core.settings, `the ${what} of ${owner}`);
  const refuse = (problem: string, cure: string): never => {
    throw new ModelError(`${owner} ${problem}.`, cure);
  };
  if ([every, minGap, at].filter((given) => given !== undefined).length > 1) {
    refuse('has more than one of every, minGap and at', 'Keep the one that says when it comes.');
  }
  if (every === undefined && (offset ?? jitter) !== undefined) {
    refuse('has an offset or a jitter but no period', 'Add every, or list its times in at.');
  }
  if (minGap === undefined && maxGap !== undefined) refuse('has only a maxGap', 'Add minGap.');
  if (every !== undefined) {
    const exact = gap(every, 'period');
    const period = exact.length;
    const late = time(jitter ?? 0, 'jitter');
    if (period === 0) refuse('has a period of 0', 'Time could never pass. Give it a length.');
    if (late > period) refuse('has more jitter than period', 'Use minGap for an irregular one.');
    const first = offset === undefined ? undefined : time(offset, 'offset');
    return { kind: 'periodic', period, exact, offset: first, jitter: late };
  }
  if (minGap !== undefined) {
    const least = gap(minGap, 'minGap').length;
    const most = maxGap === undefined ? 2 * least : gap(maxGap, 'maxGap').length;
    if (least === 0) refuse('has a minGap of 0', 'Time could never pass. Give it a length.');
    if (most < least) refuse('has a maxGap below its minGap', 'Swap them.');
    return { kind: 'sporadic', minGap: least, maxGap: most };
  }
  if (at === undefined) return undefined;
  if (!Array.isArray(at)) refuse(`has ${show(at)} for at`, "List the times: ['1ms', '5ms'].");
  return { kind: 'listed', times: at.map((each) => time(each, 'time')).sort((a, b) => a - b) };
}
