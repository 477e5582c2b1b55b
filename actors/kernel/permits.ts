import type { Bus } from '../../streams/bus.js';
import { MisuseError, show } from '../../streams/errors.js';
import type { Gauge } from '../../streams/timing/gauge.js';
import { isWholeIn } from '../runtime/options.js';
import { mayNotWait, stillAwaited, underLock } from '../runtime/refusals.js';
import { WaitQueue } from '../runtime/wait-queue.js';
import type { Waitable, Waiter } from '../runtime/waiter.js';

export const MAX_COUNT = 0xffff;

export interface SemaphoreData {
  count: number;
  /** In the order in which they will be woken. */
  waiters: string[];
}

/** `value` is the timeout of a pend, or the count of a reset. */
export interface PermitEnvelope {
  readonly caller: Waiter | undefined;
  readonly value: number;
}

/** The actions that Semaphore and SEM have in common. */
export type PermitEffect =
  | 'take'
  | 'increment'
  | 'absorb'
  | 'overwrite'
  | 'turnAway'
  | 'enqueue'
  | 'enqueueByPriority'
  | 'handOver'
  | 'dequeue'
  | 'refuseWithWaiters'
  | 'A_badContext'
  | 'A_pendTaskDisabled'
  | 'A_overflow';

interface Owner extends Waitable {
  readonly gauge?: Gauge | undefined;
}

/** The count and the waiters of a semaphore, and what its machine's actions do to them. */
export class Permits {
  count: number;
  readonly waiters = new WaitQueue();
  /** Who took the permit of a semaphore that serves as a lock. */
  private holder: Waiter | undefined = undefined;

  constructor(
    private readonly bus: Bus,
    private readonly owner: Owner,
    private readonly initial: number,
  ) {
    this.count = initial;
  }

  view(limit: number): SemaphoreData {
    return { count: this.count, waiters: this.waiters.ids(limit) };
  }

  perform(effect: PermitEffect, envelope: PermitEnvelope): void {
    const { waiters, owner } = this;
    const caller = envelope.caller!;
    switch (effect) {
      case 'take':
        this.count--;
        caller.reply(true);
        return this.taken(caller);
      case 'increment':
        this.count++;
        return this.stored(envelope.caller);
      case 'enqueue':
      case 'enqueueByPriority':
        if (owner.gauge && owner.purpose === 'resource') owner.gauge.waits++;
        caller.reply(false);
        caller.block(owner, envelope.value);
        return effect === 'enqueue' ? waiters.append(caller) : waiters.insertByPriority(caller);
      case 'handOver':
        return this.handOver(waiters.shift(), envelope.caller);
      case 'turnAway':
        this.refused();
        caller.impact = 'reads';
        return caller.reply(false);
      case 'dequeue':
        this.refused();
        return waiters.remove(caller);
      case 'absorb':
        this.count = 1;
        this.refused();
        return this.reportAbsorbed(envelope.caller);
      case 'overwrite':
        this.count = envelope.value;
        return this.stored(undefined);
      case 'refuseWithWaiters':
        throw stillAwaited(owner.id);
      case 'A_badContext':
        throw mayNotWait(caller, owner.id);
      case 'A_pendTaskDisabled':
        throw underLock(effect, caller, `wait on ${owner.id}`);
      case 'A_overflow':
        throw new MisuseError(
          effect,
          `The count of ${owner.id} is at its limit of ${MAX_COUNT}.`,
          'It is posted faster than it is pended. Drain it, or make it binary.',
        );
    }
  }

  private taken(caller: Waiter): void {
    const { bus, count } = this;
    const { id: object, purpose } = this.owner;
    if (purpose === 'signal') {
      return bus.hears.consume?.next({
        type: 'consume',
        time: bus.now,
        object,
        thread: caller.id,
        count,
      });
    }
    if (this.initial === 1 && count === 0) {
      this.holder = caller;
      caller.impact = 'neutral';
    }
    this.owner.gauge?.note(this.initial - count);
    this.acquired(caller);
  }

  private refused(): void {
    const { gauge } = this.owner;
    if (gauge) gauge.refusals++;
  }

  private stored(caller: Waiter | undefined): void {
    const { bus, count } = this;
    const { id: object, purpose } = this.owner;
    if (purpose === 'signal') {
      this.owner.gauge?.note(count);
      return bus.hears.signal?.next({ type: 'signal', time: bus.now, object, count });
    }
    if (caller && caller === this.holder) caller.impact = 'neutral';
    this.released(caller);
  }

  private handOver(waiter: Waiter, caller: Waiter | undefined): void {
    if (this.owner.purpose === 'resource') {
      this.released(caller);
      this.acquired(waiter);
    }
    waiter.wake(true, caller);
  }

  private acquired(caller: Waiter): void {
    const { bus, owner } = this;
    if (owner.isUnowned) return;
    const { id: thread, site } = caller;
    bus.hears.acquire?.next({
      type: 'acquire',
      time: bus.now,
      object: owner.id,
      thread,
      isGate: false,
      site,
    });
  }

  private released(caller: Waiter | undefined): void {
    const { bus, owner } = this;
    this.holder = undefined;
    if (owner.isUnowned) return;
    bus.hears.release?.next({
      type: 'release',
      time: bus.now,
      object: owner.id,
      thread: caller?.id,
    });
  }

  private reportAbsorbed(caller: Waiter | undefined): void {
    const { id } = this.owner;
    this.bus.report({
      kind: 'absorbed-post',
      threads: caller ? [caller.id] : [],
      objects: [id],
      message: `${id} is binary and was posted again before anyone had pended, so a post was lost.`,
      cure: "If each post matters, count them. If not, give it { findings: { 'absorbed-post': 'allow' } }.",
    });
  }
}

export function checkCount(count: unknown, owner: string): number {
  if (isWholeIn(count, 0, MAX_COUNT)) return count;
  throw new MisuseError(
    'A_overflow',
    `${owner} cannot have the count ${show(count)}.`,
    `Use a whole number from 0 to ${MAX_COUNT}.`,
  );
}
