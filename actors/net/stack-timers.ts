import type { Alarm } from '../../base/clock.js';
import { SECOND, type Time } from '../../base/time.js';
import { TimerQueue, type Timer } from '../../base/timer-queue.js';
import type { Runtime } from '../runtime/runtime.js';

/** A route or an ARP entry. Its deadline is in whole seconds from the stack's start. */
export interface Timed extends Timer {
  fallDue(): void;
}

export const SWEEP_PERIOD: Time = 11.5 * SECOND;

/**
 * The ARP tick, every second, and the route sweep, every 11.5. Only a tick or a sweep that has
 * something to do is ever armed, so a quiet stack costs nothing and lets the run end.
 */
export class StackTimers {
  readonly entries = new TimerQueue<Timed>();
  readonly routes = new TimerQueue<Timed>();
  private readonly alarm: Alarm;
  private startedAt: Time = 0;
  private sweepAt: Time = Infinity;
  private isSweeping = true;
  /** Counts down, since among equal deadlines the one that was set last comes first. */
  private order = 0;

  constructor(
    private readonly runtime: Runtime,
    source: string,
  ) {
    this.alarm = runtime.platform.clock.alarm(source, () => this.ring());
  }

  /** Whole seconds since the stack started. */
  get seconds(): number {
    return Math.floor((this.runtime.bus.now - this.startedAt) / SECOND);
  }

  start(): void {
    this.startedAt = this.runtime.bus.now;
    this.sweepAt = Infinity;
    this.isSweeping = true;
  }

  timeOf({ deadline, slot }: Timed): Time | null {
    return slot < 0 ? null : this.startedAt + deadline * SECOND;
  }

  set(queue: TimerQueue<Timed>, timer: Timed, deadline: number): void {
    timer.order = this.order--;
    queue.set(timer, deadline);
    this.arm();
  }

  cancel(queue: TimerQueue<Timed>, timer: Timed): void {
    queue.remove(timer);
    this.arm();
  }

  allowSweeps(isSweeping: boolean): void {
    this.isSweeping = isSweeping;
    this.arm();
  }

  private ring(): void {
    this.runtime.changes++;
    this.takeDue(this.entries);
    if (this.sweepAt <= this.runtime.bus.now) {
      this.takeDue(this.routes);
      this.sweepAt = Infinity;
    }
    this.arm();
  }

  private takeDue(queue: TimerQueue<Timed>): void {
    const { seconds } = this;
    while (queue.deadline <= seconds) {
      const timer = queue.first!;
      queue.remove(timer);
      timer.fallDue();
    }
  }

  private arm(): void {
    const { startedAt, runtime } = this;
    const { now } = runtime.bus;
    if (!this.isSweeping) this.sweepAt = Infinity;
    else if (this.sweepAt > now) {
      const next = Math.floor((now - startedAt) / SWEEP_PERIOD) + 1;
      const needed = Math.ceil((this.routes.deadline * SECOND) / SWEEP_PERIOD);
      this.sweepAt = startedAt + Math.max(next, needed) * SWEEP_PERIOD;
    }
    const time = Math.min(this.sweepAt, startedAt + this.entries.deadline * SECOND);
    if (time === Infinity) this.alarm.clear();
    else this.alarm.set(time);
  }
}
