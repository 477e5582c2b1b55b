import { eventMachine } from '../../machines/kernel/event.js';
import { MisuseError, ModelError, show } from '../../base/errors.js';
import type { Duration } from '../../base/time.js';
import { query, request, timeoutOf, type Call } from '../runtime/call.js';
import { defineObject } from '../runtime/definition.js';
import { checkOptions, word, type ObjectOptions } from '../runtime/options.js';
import type { Ref } from '../runtime/ref.js';
import { waitRefusals } from '../runtime/refusals.js';
import { publishConsume, type Waiter, type WaitEvent } from '../runtime/waiter.js';
import type { Core } from './core.js';
import { KernelHandle } from './handle.js';

export interface EventData {
  posted: number;
  waiter: string | null;
}

interface Masks {
  readonly all: number;
  readonly any: number;
}

type Pend = Masks & { readonly type: 'pend'; readonly timeout: number };
type Post = { readonly type: 'post'; readonly bits: number };

export interface EventTypes {
  readonly settings: object;
  readonly record: { posted: number; waiting: (Masks & { readonly waiter: Waiter }) | undefined };
  readonly view: EventData;
  readonly event:
    | Pend
    | Post
    | WaitEvent
    /** Sets or clears bits without waking anyone. */
    | { readonly type: 'mirror'; readonly bits: number; readonly isSet: boolean }
    | { readonly type: 'delete' };
}

export type EventRef = Ref<EventTypes>;

/** The bits of an Event that follow a semaphore's count. */
export interface EventBinding {
  readonly event: EventRef;
  readonly bits: number;
}

export const eventObject = /* @__PURE__ */ defineObject<EventTypes, typeof eventMachine>({
  kind: 'event',
  machine: eventMachine,
  initial: () => ({ posted: 0, waiting: undefined }),
  view: ({ record }) => ({ posted: record.posted, waiter: record.waiting?.waiter.id ?? null }),
  facts: {
    pend: ({ record }, pend, { caller }: Waiter) => ({
      caller,
      canWait: pend.timeout > 0,
      hasNoMask: (pend.all | pend.any) === 0,
      matches: match(record.posted, pend) !== 0,
    }),
    post: ({ record: { posted, waiting } }, { bits }) => ({
      hasNoBits: bits === 0,
      matches: waiting !== undefined && match(posted | bits, waiting) !== 0,
    }),
  },
  effects: {
    setBits({ record, bus, id: object }, { bits }: Post) {
      record.posted = (record.posted | bits) >>> 0;
      bus.subscribers.signal?.next({ type: 'signal', time: bus.now, object, count: 1 });
    },
    consume(self, masks: Pend, caller: Waiter) {
      self.send(caller, { type: 'reply', value: consume(self.record, masks) });
      publishConsume(self, caller, 0);
    },
    wait(self, { all, any, timeout }: Pend, waiter: Waiter) {
      self.record.waiting = { all, any, waiter };
      self.send(waiter, { type: 'block', purpose: 'signal', timeout, value: 0 });
    },
    wakeWaiter(self, _, by) {
      const waiting = self.record.waiting!;
      self.record.waiting = undefined;
      self.send(waiting.waiter, { type: 'wake', value: consume(self.record, waiting), by });
    },
    turnAway: (self, _, caller: Waiter) =>
      self.send(caller, { type: 'reply', value: 0, impact: 'reads' }),
    dropWaiter: ({ record }) => void (record.waiting = undefined),
    ...waitRefusals,
    A_nullEventMasks({ id }) {
      throw new MisuseError(
        'A_nullEventMasks',
        `A pend on ${id} has both masks 0.`,
        'Set a bit in one.',
      );
    },
    A_nullEventId({ id }) {
      throw new MisuseError('A_nullEventId', `A post to ${id} has no bits.`, 'Post at least one.');
    },
    A_eventInUse({ id, record }, _, caller: Waiter) {
      throw new MisuseError(
        'A_eventInUse',
        `${caller.id} cannot wait on ${id}, because ${record.waiting!.waiter.id} does.`,
        'An Event has room for one waiter. Give each task its own.',
      );
    },
  },
  on: {
    mirror(self, { bits, isSet }) {
      const { record } = self;
      record.posted = (isSet ? record.posted | bits : record.posted & ~bits) >>> 0;
      self.changed();
    },
  },
});

function match(posted: number, { all, any }: Masks): number {
  return ((posted & any) | ((all & ~posted) === 0 ? all : 0)) >>> 0;
}

function consume(record: EventTypes['record'], masks: Masks): number {
  const bits = match(record.posted, masks);
  record.posted = (record.posted & ~bits) >>> 0;
  return bits;
}

export class Event extends KernelHandle<EventData> {
  /** @internal */
  declare readonly refType: EventRef;

  /**
   * Waits for all the bits of `andMask`, or any of `orMask`. It clears and gives those that
   * matched, or gives 0 on a timeout.
   */
  pend(andMask: number, orMask: number, timeout?: Duration): Call<number> {
    const [all, any] = [word(andMask, 'an andMask'), word(orMask, 'an orMask')];
    const ticks = timeoutOf(timeout, 'pend');
    const args = timeout === undefined ? [all, any] : [all, any, timeout];
    return request(this.ref, 'pend', args, { type: 'pend', all, any, timeout: ticks });
  }

  post(bits: number): Call {
    const posted = word(bits, 'the bits of an event');
    return request(this.ref, 'post', [bits], { type: 'post', bits: posted });
  }

  getPostedEvents(): Call<number> {
    return query(this.ref, 'getPostedEvents', () => this.ref.record.posted);
  }
}

export function declareEvent(core: Core, name: string, options: ObjectOptions): Event {
  checkOptions(options, ['findings'], `Event ${show(name)}`);
  return new Event(core.runtime.create(eventObject, core.originOf(name, 'Event', options), {}));
}

/** Binds bits of `event`, if there is one, to a semaphore of `owner`. */
export function bindEvent(
  core: Core,
  event: Event | undefined,
  eventId: number | undefined,
  owner: string,
): EventBinding | undefined {
  if (event === undefined) return undefined;
  if (!(event instanceof Event)) {
    throw new ModelError(`The event of ${owner} is ${show(event)}.`, 'Use processor.event(name).');
  }
  core.checkAccess(event.ref);
  if (!core.settings.supportsEvents) {
    const problem = `${owner} is bound to an Event, but ${core.id} has supportsEvents off.`;
    throw new MisuseError('A_noEvents', problem, 'Turn it on.');
  }
  const bits = word(eventId ?? 1, `the event id of ${owner}`);
  if (bits === 0)
    throw new MisuseError('A_nullEventId', `${owner} is bound to no bits.`, 'Set one.');
  return { event: event.ref, bits };
}
