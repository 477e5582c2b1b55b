import type { EffectOf } from '../../machines/effects.js';
import { eventMachine } from '../../machines/kernel/event.js';
import { MisuseError, ModelError, show } from '../../streams/errors.js';
import type { Duration } from '../../streams/time.js';
import { Actor } from '../runtime/actor.js';
import { call, query, timeoutOf, type Call } from '../runtime/call.js';
import type { Origin } from '../runtime/entity.js';
import { KernelHandle } from '../runtime/handle.js';
import { checkOptions, word, type ObjectOptions } from '../runtime/options.js';
import { mayNotWait, stillAwaited, underLock } from '../runtime/refusals.js';
import type { Waitable, Waiter } from '../runtime/waiter.js';
import type { Core } from './core.js';

export interface EventData {
  posted: number;
  waiter: string | null;
}

/** The bits of an Event that follow a semaphore's count. */
export interface EventBinding {
  post(caller: Waiter | undefined): void;
  /** Sets or clears the bits without waking anyone. */
  mirror(isSet: boolean): void;
}

/** A pend. For a post, `all` holds the bits. */
interface Envelope {
  readonly caller: Waiter | undefined;
  readonly all: number;
  readonly any: number;
  readonly timeout: number;
}

const NOTHING: Envelope = { caller: undefined, all: 0, any: 0, timeout: 0 };

export class EventActor
  extends Actor<typeof eventMachine, EventData, Envelope>
  implements Waitable
{
  readonly purpose = 'signal';
  posted = 0;
  private waiting: Envelope | undefined = undefined;

  constructor(origin: Origin) {
    super('event', origin, eventMachine);
  }

  view(): EventData {
    return { posted: this.posted, waiter: this.waiting?.caller!.id ?? null };
  }

  override clear(): void {
    super.clear();
    this.posted = 0;
    this.waiting = undefined;
  }

  /** Replies with the bits that matched, or 0. */
  pend(caller: Waiter, all: number, any: number, timeout: number): void {
    const envelope = { caller, all, any, timeout };
    this.send(
      {
        type: 'pend',
        caller: caller.caller,
        canWait: timeout > 0,
        hasNoMask: (all | any) === 0,
        matches: match(this.posted, envelope) !== 0,
      },
      envelope,
    );
  }

  post(caller: Waiter | undefined, bits: number): void {
    const matches = this.waiting !== undefined && match(this.posted | bits, this.waiting) !== 0;
    this.send({ type: 'post', hasNoBits: bits === 0, matches }, { ...NOTHING, caller, all: bits });
  }

  bind(bits: number): EventBinding {
    return {
      post: (caller) => this.post(caller, bits),
      mirror: (isSet) => {
        this.posted = (isSet ? this.posted | bits : this.posted & ~bits) >>> 0;
        this.touch();
      },
    };
  }

  withdraw(): void {
    this.send({ type: 'withdraw' }, NOTHING);
  }

  delete(): void {
    this.send({ type: 'delete' }, NOTHING);
  }

  protected perform(effect: EffectOf<typeof eventMachine>, envelope: Envelope): void {
    const { bus, id: object } = this;
    const caller = envelope.caller!;
    switch (effect) {
      case 'setBits':
        this.posted = (this.posted | envelope.all) >>> 0;
        return bus.hears.signal?.next({ type: 'signal', time: bus.now, object, count: 1 });
      case 'consume':
        caller.reply(this.consume(envelope));
        return bus.hears.consume?.next({
          type: 'consume',
          time: bus.now,
          object,
          thread: caller.id,
          count: 0,
        });
      case 'wait':
        this.waiting = envelope;
        caller.reply(0);
        return caller.block(this, envelope.timeout);
      case 'wakeWaiter': {
        const waiting = this.waiting!;
        this.waiting = undefined;
        return waiting.caller!.wake(this.consume(waiting), envelope.caller);
      }
      case 'turnAway':
        caller.impact = 'reads';
        return caller.reply(0);
      case 'dropWaiter':
        this.waiting = undefined;
        return;
      case 'refuseWithWaiters':
        throw stillAwaited(object);
      case 'A_badContext':
        throw mayNotWait(caller, object);
      case 'A_pendTaskDisabled':
        throw underLock(effect, caller, `wait on ${object}`);
      case 'A_nullEventMasks':
        throw new MisuseError(effect, `A pend on ${object} has both masks 0.`, 'Set a bit in one.');
      case 'A_nullEventId':
        throw new MisuseError(effect, `A post to ${object} has no bits.`, 'Post at least one.');
      case 'A_eventInUse':
        throw new MisuseError(
          effect,
          `${caller.id} cannot wait on ${object}, because ${this.waiting!.caller!.id} does.`,
          'An Event has room for one waiter. Give each task its own.',
        );
    }
  }

  private consume(masks: Envelope): number {
    const bits = match(this.posted, masks);
    this.posted = (this.posted & ~bits) >>> 0;
    return bits;
  }
}

function match(posted: number, { all, any }: Envelope): number {
  return ((posted & any) | ((all & ~posted) === 0 ? all : 0)) >>> 0;
}

export class Event extends KernelHandle<EventData> {
  readonly #actor: EventActor;

  /** @internal */
  constructor(actor: EventActor) {
    super(actor);
    this.#actor = actor;
  }

  /** @internal */
  static actorOf(event: unknown): EventActor | undefined {
    return event instanceof Event ? event.#actor : undefined;
  }

  /**
   * Waits for all the bits of `andMask`, or any of `orMask`. It clears and gives those that
   * matched, or gives 0 on a timeout.
   */
  pend(andMask: number, orMask: number, timeout?: Duration): Call<number> {
    const actor = this.#actor;
    const [all, any] = [word(andMask, 'an andMask'), word(orMask, 'an orMask')];
    const ticks = timeoutOf(timeout, 'pend');
    const args = timeout === undefined ? [all, any] : [all, any, timeout];
    return call(actor, 'pend', args, 'changes', (thread) => actor.pend(thread, all, any, ticks));
  }

  post(bits: number): Call {
    const actor = this.#actor;
    const posted = word(bits, 'the bits of an event');
    return call(actor, 'post', [bits], 'changes', (thread) => actor.post(thread, posted));
  }

  getPostedEvents(): Call<number> {
    return query(this.#actor, 'getPostedEvents', () => this.#actor.posted);
  }
}

export function declareEvent(core: Core, name: string, options: ObjectOptions): Event {
  checkOptions(options, ['findings'], `Event ${show(name)}`);
  return new Event(core.runtime.add(new EventActor(core.originOf(name, 'Event', options))));
}

/** Binds bits of `event`, if there is one, to a semaphore of `owner`. */
export function bindEvent(
  core: Core,
  event: Event | undefined,
  eventId: number | undefined,
  owner: string,
): EventBinding | undefined {
  if (event === undefined) return undefined;
  const actor = Event.actorOf(event);
  if (!actor) {
    throw new ModelError(`The event of ${owner} is ${show(event)}.`, 'Use processor.event(name).');
  }
  core.checkAccess(actor);
  if (!core.settings.supportsEvents) {
    const problem = `${owner} is bound to an Event, but ${core.id} has supportsEvents off.`;
    throw new MisuseError('A_noEvents', problem, 'Turn it on.');
  }
  const bits = word(eventId ?? 1, `the event id of ${owner}`);
  if (bits === 0)
    throw new MisuseError('A_nullEventId', `${owner} is bound to no bits.`, 'Set one.');
  return actor.bind(bits);
}
