import type { Time } from './time.js';
import { TimerQueue, type Timer } from './timer-queue.js';

/** Something that a clock does at a set time. Setting it again replaces the earlier time. */
export interface Alarm {
  set(time: Time): void;
  clear(): void;
}

/** The time of a platform, virtual or real. */
export interface Clock {
  readonly now: Time;
  /** `source` names the object that the alarm belongs to. */
  alarm(source: string, ring: () => void): Alarm;
}

export class VirtualAlarm implements Alarm, Timer {
  deadline = 0;
  slot = -1;

  constructor(
    private readonly clock: VirtualClock,
    readonly order: number,
    readonly source: string,
    readonly ring: () => void,
  ) {}

  set(time: Time): void {
    this.clock.alarms.set(this, Math.max(time, this.clock.now));
  }

  clear(): void {
    this.clock.alarms.remove(this);
  }
}

/** A clock that its driver moves. Alarms of one instant ring in the order they were made. */
export class VirtualClock implements Clock {
  now: Time = 0;
  readonly alarms = new TimerQueue<VirtualAlarm>();
  private made = 0;

  alarm(source: string, ring: () => void): VirtualAlarm {
    return new VirtualAlarm(this, this.made++, source, ring);
  }
}
