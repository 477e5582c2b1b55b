import type { VirtualClock } from '../../base/clock.js';
import { SECOND, type Time } from '../../base/time.js';
import type { Runtime } from '../runtime/runtime.js';
import { SWEEP_PERIOD } from './stack-timers.js';
import { Stack } from './stack.js';
import { StationActor } from './station.js';

/** From the first ARP request to the DOWN. */
const SECONDS_OF_RETRIES = 6;

/**
 * If only the network's timers keep a run going: a time by which they have run out, even had a
 * frame been lost. Such a model ends by itself, so a search must not cut it as an endless one.
 */
export function woundDownBy(runtime: Runtime, clock: VirtualClock): Time | undefined {
  if (runtime.cores.some(({ busyUntil }) => busyUntil !== Infinity)) return undefined;
  let latest: Time | undefined;
  for (const { source, deadline } of clock.alarms.entries) {
    const owner = runtime.find(source);
    if (owner instanceof Stack) latest = Math.max(latest ?? 0, clock.now + longestTimer(owner));
    else if (owner instanceof StationActor) latest = Math.max(latest ?? 0, deadline);
    else return undefined;
  }
  return latest;
}

function longestTimer({ settings }: Stack): Time {
  const { keepaliveTime, cloneTimeout, arpDownTime } = settings;
  const seconds = Math.max(keepaliveTime, cloneTimeout, SECONDS_OF_RETRIES + arpDownTime);
  return seconds * SECOND + SWEEP_PERIOD;
}
