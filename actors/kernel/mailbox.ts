import type { EffectOf } from '../../machines/effects.js';
import { mailboxMachine } from '../../machines/kernel/mailbox.js';
import { MisuseError, ModelError, show } from '../../streams/errors.js';
import { Fifo } from '../../streams/fifo.js';
import type { Duration } from '../../streams/time.js';
import { Actor } from '../runtime/actor.js';
import { argsOf, call, query, timeoutOf, type Call } from '../runtime/call.js';
import { copyOf } from '../runtime/copy.js';
import type { Origin } from '../runtime/entity.js';
import { KernelHandle, type Deletable } from '../runtime/handle.js';
import { checkOptions, isWholeIn, type ObjectOptions } from '../runtime/options.js';
import { stillAwaited } from '../runtime/refusals.js';
import type { Waiter } from '../runtime/waiter.js';
import type { Core } from './core.js';
import { bindEvent, type Event, type EventBinding } from './event.js';
import { MAX_COUNT } from './permits.js';
import { SemaphoreActor } from './semaphore.js';

export interface MailboxOptions extends ObjectOptions {
  /** How many messages it holds. The default is 1. */
  readonly capacity?: number;
  /** An Event whose `readerEventId` bits (1 by default) show that there is a message. */
  readonly readerEvent?: Event;
  readonly readerEventId?: number;
  /** An Event whose `writerEventId` bits (1 by default) show that there is room. */
  readonly writerEvent?: Event;
  readonly writerEventId?: number;
}

export interface MailboxData<Message = unknown> {
  capacity: number;
  count: number;
  /** The oldest first. */
  messages: Message[];
}

interface Envelope {
  readonly caller: Waiter;
  readonly timeout: number;
  readonly message: unknown;
}

const OPTIONS = [
  'capacity',
  'readerEvent',
  'readerEventId',
  'writerEvent',
  'writerEventId',
  'findings',
] as const;

export class MailboxActor extends Actor<typeof mailboxMachine, MailboxData, Envelope | undefined> {
  readonly free: SemaphoreActor;
  readonly data: SemaphoreActor;
  messages = new Fifo<unknown>();

  constructor(
    origin: Origin,
    readonly capacity: number,
    reader?: EventBinding | undefined,
    writer?: EventBinding | undefined,
    mode: 'counting' | 'countingPriority' = 'counting',
  ) {
    super('mailbox', origin, mailboxMachine);
    const part = (name: string): Origin => ({ ...origin, name: `${origin.name}.${name}` });
    this.free = new SemaphoreActor(part('free'), capacity, mode, writer);
    this.free.isUnowned = true;
    this.data = new SemaphoreActor(part('data'), 0, mode, reader);
  }

  override get parts(): readonly SemaphoreActor[] {
    return [this.free, this.data];
  }

  view(limit: number): MailboxData {
    const { capacity, messages } = this;
    return { capacity, count: messages.size, messages: messages.toArray(limit) };
  }

  override clear(): void {
    super.clear();
    this.messages = new Fifo();
  }

  /** Replies true if the message went in. */
  post(caller: Waiter, message: unknown, timeout: number): void {
    this.send({ type: 'post' }, { caller, timeout, message });
  }

  /** Replies with the message, or with `undefined`. */
  pend(caller: Waiter, timeout: number): void {
    this.send({ type: 'pend' }, { caller, timeout, message: undefined });
  }

  delete(): void {
    const hasWaiter = this.parts.some(({ permits }) => permits.waiters.size > 0);
    this.send({ type: 'delete', hasWaiter }, undefined);
  }

  protected perform(effect: EffectOf<typeof mailboxMachine>, envelope: Envelope | undefined): void {
    if (effect === 'refuseWithWaiters') throw stillAwaited(this.id);
    const { caller, timeout, message } = envelope!;
    switch (effect) {
      case 'pendFree':
        this.free.pend(caller, timeout);
        return caller.onResume((isGranted) => {
          if (!isGranted) return;
          caller.impact = 'changes';
          this.send(
            { type: 'gotSlot', isLast: this.messages.size === this.capacity - 1 },
            envelope,
          );
        });
      case 'pendData':
        this.data.pend(caller, timeout);
        return caller.onResume((isGranted) => {
          if (!isGranted) return caller.reply(undefined);
          this.send({ type: 'gotMessage', isLast: this.messages.size === 1 }, envelope);
        });
      case 'append':
        return this.messages.push(message);
      case 'takeOldest':
        return caller.reply(this.messages.shift());
      case 'postData':
        this.data.post(caller);
        return this.core?.scheduler.semaphorePosted();
      case 'postFree':
        this.free.post(caller);
        return this.core?.scheduler.semaphorePosted();
    }
  }
}

export class Mailbox<Message = unknown> extends KernelHandle<MailboxData<Message>> {
  readonly #actor: MailboxActor;

  /** @internal */
  constructor(actor: MailboxActor) {
    super(actor as Deletable<MailboxData> as Deletable<MailboxData<Message>>);
    this.#actor = actor;
  }

  /** Appends a copy of the message, waiting for room. It gives false if none came in time. */
  post(message: Message, timeout?: Duration): Call<boolean> {
    const actor = this.#actor;
    checkMessage(message, actor.id);
    const ticks = timeoutOf(timeout, 'post');
    const copy = copyOf(message);
    const args = timeout === undefined ? [copy] : [copy, timeout];
    return call(actor, 'post', args, 'changes', (thread) => actor.post(thread, copy, ticks));
  }

  /** Takes the oldest message, waiting for one. It gives `undefined` if none came in time. */
  pend(): Call<Message>;
  pend(timeout: Duration | undefined): Call<Message | undefined>;
  pend(timeout?: Duration): Call<Message | undefined> {
    const actor = this.#actor;
    const ticks = timeoutOf(timeout, 'pend');
    return call(actor, 'pend', argsOf(timeout), 'changes', (thread) => actor.pend(thread, ticks));
  }

  getNumPendingMsgs(): Call<number> {
    return query(this.#actor, 'getNumPendingMsgs', () => this.#actor.messages.size);
  }
}

export function declareMailbox<Message>(
  core: Core,
  name: string,
  options: MailboxOptions,
): Mailbox<Message> {
  const owner = `mailbox ${show(name)}`;
  const origin = core.originOf(name, 'mailbox', checkOptions(options, OPTIONS, owner));
  const actor = new MailboxActor(
    origin,
    checkCapacity(options.capacity ?? 1, owner),
    bindEvent(core, options.readerEvent, options.readerEventId, owner),
    bindEvent(core, options.writerEvent, options.writerEventId, owner),
  );
  return new Mailbox(core.runtime.add(actor));
}

export function checkCapacity(capacity: unknown, owner: string): number {
  if (isWholeIn(capacity, 1, MAX_COUNT)) return capacity;
  throw new MisuseError(
    'A_invalidBufSize',
    `${owner} cannot have the capacity ${show(capacity)}.`,
    `Use a whole number from 1 to ${MAX_COUNT}.`,
  );
}

export function checkMessage(message: unknown, owner: string): void {
  if (message !== undefined) return;
  throw new ModelError(
    `undefined cannot be posted to ${owner}, since pend gives it for a timeout.`,
    'Post null, or use a semaphore.',
  );
}
