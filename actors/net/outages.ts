import { ModelError, show } from '../../base/errors.js';
import { parseOwnMac } from '../../streams/net/address.js';
import type { Time } from '../../base/time.js';
import { checkOptions } from '../runtime/options.js';
import { timeWithUnit } from './durations.js';

/** A time without the cable, counted from the start of the run. */
export interface Outage {
  readonly from: string;
  /** Without it, the station never returns. */
  readonly until?: string;
  /** The MAC that it returns with, as when the box was swapped. */
  readonly mac?: string;
}

export interface CableChange {
  readonly time: Time;
  readonly type: 'plug' | 'unplug';
  readonly mac?: string | undefined;
}

export function changesOf(outages: readonly Outage[], owner: string): CableChange[] {
  const what = `an outage of ${owner}`;
  const cure = "List them in order, without overlap: unplugged: [{ from: '10s', until: '1min' }].";
  if (!Array.isArray(outages)) {
    throw new ModelError(`The outages of ${owner} are ${show(outages)}, not a list.`, cure);
  }
  const changes = outages.flatMap((outage: Outage): CableChange[] => {
    const { from, until, mac } = checkOptions(outage, ['from', 'until', 'mac'], what);
    return [
      { type: 'unplug', time: timeWithUnit(from, `the start of ${what}`) },
      {
        type: 'plug',
        time: until === undefined ? Infinity : timeWithUnit(until, `the end of ${what}`),
        mac: mac === undefined ? undefined : parseOwnMac(mac, owner),
      },
    ];
  });
  if (changes.some(({ time }, i) => i > 0 && time < changes[i - 1]!.time)) {
    throw new ModelError(`The times of the outages of ${owner} go backwards.`, cure);
  }
  return changes.filter(({ time }) => time !== Infinity);
}
