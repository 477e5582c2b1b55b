import type { KernelRuntime } from '../../actors/kernel/core.js';
import { actorOf } from '../../actors/runtime/actor.js';
import type { VirtualClock } from '../../base/clock.js';
import type { Time } from '../../base/time.js';

/**
 * If all that keeps a run going are alarms that run out: a time by which they have. Such a model ends
 * by itself, so a search must not cut it as an endless one.
 */
export function lastAlarmBy(runtime: KernelRuntime, clock: VirtualClock): Time | undefined {
  if (runtime.cores.some(({ busyUntil }) => busyUntil !== Infinity)) return undefined;
  let latest: Time | undefined;
  for (const { source, deadline } of clock.alarms.entries) {
    const owner = runtime.find(source);
    const time = owner && actorOf(owner).definition.spec.lastAlarmBy?.(owner, deadline);
    if (time === undefined) return undefined;
    latest = Math.max(latest ?? 0, time);
  }
  return latest;
}
