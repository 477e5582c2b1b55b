import type { Alarm } from '../../base/clock.js';
import { Fifo } from '../../base/fifo.js';
import { SECOND, type Time } from '../../base/time.js';
import { definePlainObject } from '../runtime/definition.js';
import type { Address, Ref, Self, Sender, Types } from '../runtime/ref.js';
import type { Runtime } from '../runtime/runtime.js';

/** Of a route or an ARP entry. Its deadline is in whole seconds from the stack's start. */
export interface Timer {
  readonly owner: Address<{ readonly type: 'due' }>;
  readonly deadline: number;
}

type Queue = 'entries' | 'routes';

interface TimersTypes extends Types {
  /** `stackId` is whom events name for its alarm. */
  readonly settings: { readonly runtime: Runtime; readonly stackId: string };
  /** Each queue is by deadline. Among equals, the one that was set last comes first. */
  readonly record: Readonly<Record<Queue, Fifo<Timer>>> & {
    alarm: Alarm | undefined;
    startedAt: Time;
    sweepAt: Time;
    isSweeping: boolean;
  };
  readonly event:
    | { readonly type: 'start' | 'ring' }
    | { readonly type: 'allowSweeps'; readonly isSweeping: boolean }
    | {
        readonly type: 'replace';
        readonly queue: Queue;
        readonly old: Timer | undefined;
        readonly timer: Timer | undefined;
      };
}

export type TimersRef = Ref<TimersTypes>;

type TimerOwner = Timer['owner'] &
  Sender & {
    readonly record: { timer: Timer | undefined };
    readonly settings: { readonly stack: { readonly settings: { readonly timers: TimersRef } } };
  };

export const SWEEP_PERIOD: Time = 11.5 * SECOND;

/**
 * The ARP tick, every second, and the route sweep, every 11.5. Only a tick or a sweep that has
 * something to do is ever armed, so a quiet stack costs nothing and lets the run end.
 */
export const timers = /* @__PURE__ */ definePlainObject<TimersTypes>({
  kind: 'timers',
  initial: () => ({
    entries: new Fifo(),
    routes: new Fifo(),
    alarm: undefined,
    startedAt: 0,
    sweepAt: Infinity,
    isSweeping: true,
  }),
  on: {
    created(self) {
      const { runtime, stackId } = self.settings;
      self.record.alarm = runtime.alarm(self, { type: 'ring' }, stackId);
    },
    start({ record, bus }) {
      record.startedAt = bus.now;
      record.sweepAt = Infinity;
      record.isSweeping = true;
    },
    replace(self, { queue, old, timer }) {
      if (old) self.record[queue].remove(old);
      if (timer) insert(self.record[queue], timer);
      arm(self);
    },
    allowSweeps(self, { isSweeping }) {
      self.record.isSweeping = isSweeping;
      arm(self);
    },
    ring(self) {
      const { record, settings, bus } = self;
      settings.runtime.changes++;
      takeDue(self, record.entries);
      if (record.sweepAt <= bus.now) {
        takeDue(self, record.routes);
        record.sweepAt = Infinity;
      }
      arm(self);
    },
  },
});

/** Whole seconds since the stack started. */
export function uptimeOf({ bus, record }: TimersRef): number {
  return Math.floor((bus.now - record.startedAt) / SECOND);
}

export function timeOf({ record }: TimersRef, timer: Timer | undefined): Time | null {
  return timer ? record.startedAt + timer.deadline * SECOND : null;
}

/** Sets the one timer of a route or an ARP entry, or with no `deadline` cancels it. */
export function setTimer(owner: TimerOwner, queue: Queue, deadline: number | undefined): void {
  const old = owner.record.timer;
  const timer = (owner.record.timer = deadline === undefined ? undefined : { owner, deadline });
  owner.send(owner.settings.stack.settings.timers, { type: 'replace', queue, old, timer });
}

function insert(queue: Fifo<Timer>, timer: Timer): void {
  let [low, high] = [0, queue.size];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (queue.at(middle).deadline < timer.deadline) low = middle + 1;
    else high = middle;
  }
  queue.insert(low, timer);
}

function deadlineOf(queue: Fifo<Timer>): number {
  return queue.first?.deadline ?? Infinity;
}

function takeDue(self: Self<TimersTypes>, queue: Fifo<Timer>): void {
  const uptime = uptimeOf(self);
  while (deadlineOf(queue) <= uptime) self.send(queue.shift()!.owner, { type: 'due' });
}

function arm({ record, bus: { now } }: Self<TimersTypes>): void {
  const { startedAt, alarm } = record;
  if (!record.isSweeping) record.sweepAt = Infinity;
  else if (record.sweepAt > now) {
    const next = Math.floor((now - startedAt) / SWEEP_PERIOD) + 1;
    const needed = Math.ceil((deadlineOf(record.routes) * SECOND) / SWEEP_PERIOD);
    record.sweepAt = startedAt + Math.max(next, needed) * SWEEP_PERIOD;
  }
  const time = Math.min(record.sweepAt, startedAt + deadlineOf(record.entries) * SECOND);
  if (time === Infinity) alarm!.clear();
  else alarm!.set(time);
}
