import type { Alarm } from '../../streams/clock.js';
import { ModelError, show } from '../../streams/errors.js';
import type { Period } from '../../streams/period.js';
import { toPeriod, toTime, type Duration, type Time } from '../../streams/time.js';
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

/** Raises one interrupt at the times of its pattern. */
export class Arrivals {
  private readonly alarm: Alarm;
  private times: Iterator<Time, void> | undefined = undefined;

  constructor(
    private readonly runtime: Runtime,
    private readonly source: string,
    readonly pattern: Pattern,
    raise: () => void,
  ) {
    this.alarm = runtime.platform.clock.alarm(source, () => {
      raise();
      this.setAlarm();
    });
  }

  start(): void {
    this.times = this.timesFrom(this.runtime.bus.now);
    if (this.pattern.kind !== 'listed') this.runtime.endlessSources++;
    this.setAlarm();
  }

  stop(): void {
    if (this.times && this.pattern.kind !== 'listed') this.runtime.endlessSources--;
    this.times = undefined;
    this.alarm.clear();
  }

  private setAlarm(): void {
    const next = this.times!.next();
    if (!next.done) this.alarm.set(next.value);
  }

  private *timesFrom(start: Time): Generator<Time, void> {
    const { pattern } = this;
    switch (pattern.kind) {
      case 'listed':
        return yield* pattern.times.filter((time) => time >= start);
      case 'sporadic':
        for (let time = start; ;)
          yield (time += this.between(pattern.minGap, pattern.maxGap, time));
      case 'periodic': {
        const { period, exact, jitter } = pattern;
        const offset = pattern.offset ?? this.runtime.platform.chooser.phase(period, this.source);
        // The default phase is one period, whose rounding must not shift all the others.
        const [origin, first] = offset === period ? [start, 1] : [start + offset, 0];
        for (let count = first; ; count++) {
          const time = origin + exact.times(count);
          yield time + this.between(0, jitter, time);
        }
      }
    }
  }

  private between(least: Time, most: Time, from: Time): Time {
    if (least === most) return least;
    return this.runtime.platform.chooser.between(least, most, 'interrupt', this.source, from);
  }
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
