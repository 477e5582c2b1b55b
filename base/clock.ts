import { DIGEST } from './digest.js';
import { fieldsOf, type Store, type Stored } from './store.js';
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
  /** `source` names the object that the alarm belongs to, and `purpose` tells it from that object's others. */
  alarm(source: string, ring: () => void, purpose?: unknown): Alarm;
}

export class VirtualAlarm implements Alarm, Timer, Stored {
  deadline = 0;
  slot = -1;
  share: Stored['share'] = undefined;

  constructor(
    private readonly clock: VirtualClock,
    readonly order: number,
    readonly source: string,
    readonly ring: () => void,
    private readonly purpose: unknown,
  ) {}

  set(time: Time): void {
    this.clock.store?.willChange(this);
    this.clock.alarms.set(this, Math.max(time, this.clock.now));
  }

  clear(): void {
    this.clock.store?.willChange(this);
    this.clock.alarms.remove(this);
  }

  save(): () => void {
    const { slot, deadline, clock } = this;
    return () => (slot < 0 ? clock.alarms.remove(this) : clock.alarms.set(this, deadline));
  }

  describe(store: Store): unknown {
    return this.slot < 0 ? undefined : [this.source, this.purpose, store.since(this.deadline)];
  }

  [DIGEST](): unknown {
    return this.source;
  }
}

/** A clock that its driver moves. Alarms of one instant ring in the order they were made. */
export class VirtualClock implements Clock {
  now: Time = 0;
  readonly alarms = new TimerQueue<VirtualAlarm>();
  private made = 0;

  constructor(readonly store?: Store | undefined) {
    if (!store) return;
    store.clock = this;
    store.keep(fieldsOf(this, ['now', 'made']));
  }

  alarm(source: string, ring: () => void, purpose?: unknown): VirtualAlarm {
    return new VirtualAlarm(this, this.made++, source, ring, purpose);
  }
}
