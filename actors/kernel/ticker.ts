import type { Alarm } from '../../streams/clock.js';
import type { Time } from '../../streams/time.js';
import { TimerQueue, type Timer } from '../../streams/timer-queue.js';
import { step, type Call } from '../runtime/call.js';
import type { Thread } from '../runtime/thread.js';
import type { Core } from './core.js';
import { HwiActor } from './hwi.js';
import { SwiActor } from './swi.js';

/** A task's timeout or a Clock object. `deadline` is a tick, `order` its place in TI's one list. */
export interface Timeout extends Timer {
  expire(): void;
}

/** The tick outranks every Hwi. Unless it has a cost, that delays none. */
const TICK_PRIORITY = 2 ** 20;

/**
 * The Clock module: the tick count, its interrupt and the Clock Swi. The count is worked out from
 * the time, and unless a tick has a cost, the interrupt is raised only when something is due.
 */
export class Ticker {
  private readonly timeouts = new TimerQueue<Timeout>();
  private swi: SwiActor | undefined = undefined;
  private alarm: Alarm | undefined = undefined;
  private watcher: Alarm | undefined = undefined;
  /** When the scheduler started. */
  private origin: Time | undefined = undefined;
  private maskedAt: Time | undefined = undefined;
  private lostTicks = 0;
  /** The last tick that the Clock Swi serviced. */
  private counted = 0;
  /** The interrupt was raised, and the Clock Swi has not yet caught up. */
  private isBehind = false;

  private readonly isEveryTickRaised: boolean;

  constructor(private readonly core: Core) {
    this.isEveryTickRaised = (core.settings.costs?.tick ?? 0) > 0;
  }

  /** Its alarm is set only for the cost of ticks on which nothing will be due. */
  get isIdling(): boolean {
    return this.isEveryTickRaised && this.alarm !== undefined && !this.timeouts.first;
  }

  /** The count, which unlike TI's does not wrap. */
  get ticks(): number {
    if (this.origin === undefined) return 0;
    const elapsed = this.periodsUntil(this.maskedAt ?? this.core.bus.now) - this.lostTicks;
    // A tick on which something is due has not come until its interrupt has.
    return this.isBehind
      ? elapsed
      : Math.min(elapsed, Math.max(this.counted, this.timeouts.deadline - 1));
  }

  /** Whether `thread` is the Clock Swi, about to ask whether a further timeout is due. */
  isAboutToCompare({ owner, hasStarted }: Thread): boolean {
    return owner === this.swi && hasStarted && this.timeouts.first !== undefined;
  }

  timeOf(tick: number): Time {
    return this.origin! + this.core.settings.tickPeriod.times(tick + this.lostTicks);
  }

  arm(timeout: Timeout, deadline: number): void {
    this.timeouts.set(timeout, deadline);
    this.setAlarm();
  }

  cancel(timeout: Timeout): void {
    if (timeout.slot < 0) return;
    this.timeouts.remove(timeout);
    this.setAlarm();
  }

  /** A thread polls the clock, so the next tick must come even though no timeout is due on it. */
  watchNextTick(): void {
    const { runtime, id } = this.core;
    (this.watcher ??= runtime.platform.clock.alarm(id, () => {})).set(this.nextTick());
  }

  mask(): void {
    this.maskedAt = this.core.bus.now;
  }

  /** The interrupt's flag remembers one tick; any more that came while it was masked are lost. */
  unmask(): void {
    const { now } = this.core.bus;
    if (this.origin === undefined) this.origin = now;
    else
      this.lostTicks += Math.max(0, this.periodsUntil(now) - this.periodsUntil(this.maskedAt!) - 1);
    this.maskedAt = undefined;
    this.setAlarm();
  }

  /** Its processor halts. */
  stop(): void {
    while (this.timeouts.first) this.timeouts.remove(this.timeouts.first);
    this.alarm?.clear();
    this.alarm = this.origin = undefined;
    this.lostTicks = this.counted = 0;
    this.isBehind = false;
  }

  private periodsUntil(time: Time): number {
    return this.core.settings.tickPeriod.countIn(time - this.origin!);
  }

  private nextTick(): Time {
    const { origin = 0, core } = this;
    const { tickPeriod } = core.settings;
    return origin + tickPeriod.times(tickPeriod.countIn(core.bus.now - origin) + 1);
  }

  private setAlarm(): void {
    if (this.isBehind || this.origin === undefined) return;
    const { deadline } = this.timeouts;
    if (this.isEveryTickRaised) {
      if (!this.alarm) (this.alarm = this.install()).set(this.nextTick());
    } else if (deadline === Infinity) this.alarm?.clear();
    else (this.alarm ??= this.install()).set(this.timeOf(deadline));
  }

  private install(): Alarm {
    const { core } = this;
    const { runtime } = core;
    const priority = core.settings.swiPriorities - 1;
    const swi = (this.swi = runtime.add(
      new SwiActor(core.originOf('(Clock Swi)'), { kind: 'swi', priority, internal: true }, 0, () =>
        this.service(),
      ),
    ));
    const tick = runtime.add(
      new HwiActor(
        core.originOf('(tick)'),
        { kind: 'hwi', priority: TICK_PRIORITY, internal: true },
        () => step('changes', (thread) => this.needsService() && swi.post(thread.id)),
        { isTick: true },
      ),
    );
    return runtime.platform.clock.alarm(tick.id, () => {
      if (this.isEveryTickRaised) this.alarm!.set(this.nextTick());
      else this.isBehind = true;
      tick.raise(undefined);
    });
  }

  /** In the tick's interrupt: whether something is due. */
  private needsService(): boolean {
    if (!this.isEveryTickRaised) return true;
    const isDue = this.timeouts.deadline <= this.periodsUntil(this.core.bus.now) - this.lostTicks;
    this.isBehind ||= isDue;
    return isDue;
  }

  private *service(): Call {
    while (this.timeouts.deadline <= this.ticks) yield* step('changes', () => this.expireFirst());
    this.counted = this.ticks;
    this.isBehind = false;
    this.setAlarm();
  }

  private expireFirst(): void {
    const timeout = this.timeouts.first;
    if (!timeout || timeout.deadline > this.ticks) return;
    this.timeouts.remove(timeout);
    timeout.expire();
  }
}
