import type { Time } from '../../base/time.js';
import type { Core, KernelThread } from './core.js';

// What can be read off a processor's ticker. The count is worked out from the time.

/** The tick count, which unlike TI's does not wrap. */
export function ticksOf(core: Core): number {
  const { origin, maskedAt, lostTicks, isBehind, counted, manual } = core.ticker.record;
  if (manual) return manual.ticks;
  if (origin === undefined) return 0;
  const elapsed = periodsUntil(core, maskedAt ?? core.runtime.bus.now) - lostTicks;
  // A tick on which something is due has not come until its interrupt has.
  return isBehind ? elapsed : Math.min(elapsed, Math.max(counted, firstDeadline(core) - 1));
}

/** Until something uses a processor's ticks, their phase does not tell one state from another. */
export function dependOnTicks(core: Core): void {
  core.runtime.store?.dependencies.add(ticksName(core));
}

export function ticksName({ ticker }: Core): string {
  return ticker.id;
}

export function timeOfTick({ ticker, settings }: Core, tick: number): Time {
  const { origin, lostTicks, manual } = ticker.record;
  return manual ? manual.time : origin! + settings.tickPeriod.times(tick + lostTicks);
}

/** The tick at which the first timeout falls due, or `Infinity`. */
export function firstDeadline({ ticker }: Core): number {
  const { timeouts } = ticker.record;
  return timeouts.length === 0 ? Infinity : timeouts[timeouts.length - 1]!.deadline;
}

export function periodsUntil({ ticker, settings }: Core, time: Time): number {
  return settings.tickPeriod.countIn(time - ticker.record.origin!);
}

/** Unless a tick has a cost, its interrupt is raised only when something is due. */
export function raisesEveryTick({ settings }: Core): boolean {
  return (settings.costs?.tick ?? 0) > 0;
}

/** Its alarm is set only for the cost of ticks on which nothing will be due. */
export function isTickingIdly(core: Core): boolean {
  if (!raisesEveryTick(core)) return false;
  const { tick, manual } = core.ticker.record;
  return tick !== undefined && !manual && firstDeadline(core) === Infinity;
}

/** Whether `thread` is the Clock Swi, about to ask whether a further timeout is due. */
export function isAboutToCompare({ core, owner, record }: KernelThread): boolean {
  const { tick, timeouts } = core.ticker.record;
  return owner === tick?.swi && record.hasStarted && timeouts.length > 0;
}
