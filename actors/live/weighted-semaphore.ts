import { MisuseError } from '../../base/errors.js';
import type { SemaphoreMode } from '../../machines/kernel/semaphore.js';
import { weightedSemaphoreMachine } from '../../machines/live/weighted-semaphore.js';
import type { SemaphoreData } from '../kernel/permits.js';
import { defineObject } from '../runtime/definition.js';
import type { Ref, Self } from '../runtime/ref.js';
import { publishAcquire, publishConsume, publishRelease, type Reply } from '../runtime/waiter.js';
import { raiseAndServe, Requests, type Requester } from './requests.js';

export type Pend = { readonly type: 'pend'; readonly timeout: number; readonly weight: number };
export type Post = { readonly type: 'post'; readonly weight: number };

export interface WeightedSemaphoreTypes {
  readonly settings: {
    /** One that starts with permits guards a resource; one that starts empty carries signals. */
    readonly count: number;
    readonly max: number;
    readonly mode: SemaphoreMode;
  };
  readonly record: { count: number; readonly waiters: Requests<Pend> };
  readonly view: SemaphoreData;
  readonly event: Pend | Post | { readonly type: 'withdraw' };
}

export type WeightedSemaphoreRef = Ref<WeightedSemaphoreTypes>;
type Permits = Self<WeightedSemaphoreTypes>;
type Caller = Requester<Pend>;

const GRANTED: Reply = { type: 'reply', value: true };
const REFUSED: Reply = { type: 'reply', value: false };

export const weightedSemaphore = /* @__PURE__ */ defineObject<
  WeightedSemaphoreTypes,
  typeof weightedSemaphoreMachine
>({
  kind: 'semaphore',
  machine: weightedSemaphoreMachine,
  input: ({ mode, count }) => ({ mode, hasCount: count > 0 }),
  initial: ({ count }) => ({ count, waiters: new Requests() }),
  view: ({ record }, limit) => ({ count: record.count, waiters: record.waiters.ids(limit) }),
  facts: {
    pend: (self, { weight, timeout }, caller: Caller) => ({
      goesIn: weight <= self.record.count && goesFirst(self, caller),
      takesAll: weight === self.record.count,
      isPoll: timeout === 0,
    }),
    post: ({ record: { count, waiters }, settings }, { weight }) => ({
      isFull: weight > settings.max - count,
      isExact: waiters.first?.record.asked.weight === count + weight,
      isLast: waiters.size === 1,
    }),
    withdraw: ({ record }) => ({ hasCount: record.count > 0, isLast: record.waiters.size === 1 }),
    serve: ({ record: { count, waiters } }) => ({
      firstFits: waiters.size > 0 && waiters.first!.record.asked.weight <= count,
      hasWaiter: waiters.size > 0,
      hasCount: count > 0,
    }),
  },
  effects: {
    take(self, { weight }: Pend, caller: Caller) {
      const count = (self.record.count -= weight);
      self.send(caller, GRANTED);
      if (self.settings.count > 0) publishAcquire(self, caller, false);
      else publishConsume(self, caller, count);
    },
    increment(self, { weight }: Post, by) {
      const { record, bus, id: object } = self;
      const count = (record.count += weight);
      if (self.settings.count > 0) publishRelease(self, by);
      else bus.subscribers.signal?.next({ type: 'signal', time: bus.now, object, count });
    },
    absorb: ({ record }) => void (record.count = 1),
    turnAway: (self, _, caller: Caller) => self.send(caller, REFUSED),
    enqueue(self, pend: Pend, caller: Caller) {
      block(self, pend, caller);
      self.record.waiters.push(caller);
    },
    enqueueByPriority(self, pend: Pend, caller: Caller) {
      block(self, pend, caller);
      self.record.waiters.insertByPriority(caller);
    },
    handOver(self, _, by) {
      self.record.count = 0;
      if (self.settings.count > 0) publishRelease(self, by);
      wakeFirst(self, by);
    },
    serveFirst(self, _, by) {
      self.record.count -= self.record.waiters.first!.record.asked.weight;
      wakeFirst(self, by);
    },
    dequeue: ({ record }, _, waiter: Caller) => record.waiters.remove(waiter),
    A_overflow({ id, settings }) {
      throw new MisuseError(
        'A_overflow',
        `The count of ${id} is at its limit of ${settings.max}.`,
        'Post once for each pend that succeeded.',
      );
    },
  },
  on: { post: raiseAndServe, withdraw: raiseAndServe },
});

function goesFirst({ record: { waiters }, settings }: Permits, caller: Caller): boolean {
  return (
    waiters.size === 0 || (settings.mode.endsWith('Priority') && waiters.isOutrankedBy(caller))
  );
}

function block(self: Permits, { timeout }: Pend, caller: Caller): void {
  const purpose = self.settings.count > 0 ? 'resource' : 'signal';
  self.send(caller, { type: 'block', purpose, timeout, value: false });
}

function wakeFirst(self: Permits, by: Ref | undefined): void {
  const waiter = self.record.waiters.shift()!;
  if (self.settings.count > 0) publishAcquire(self, waiter, false);
  self.send(waiter, { type: 'wake', value: true, by });
}
