import { MisuseError, ModelError, show, UNCHECKED } from '../../base/errors.js';
import { Fifo } from '../../base/fifo.js';
import type { Duration } from '../../base/time.js';
import { mailboxMachine } from '../../machines/kernel/mailbox.js';
import type { Origin } from '../runtime/actor.js';
import { argsOf, query, request, timeoutOf, type Call } from '../runtime/call.js';
import { copyOf } from '../runtime/copy.js';
import { defineObject } from '../runtime/definition.js';
import { checkOptions, isWholeIn, wholeNumber, type ObjectOptions } from '../runtime/options.js';
import type { Ref, Self } from '../runtime/ref.js';
import { stillAwaited } from '../runtime/refusals.js';
import { partOf, type Scope } from '../runtime/scope.js';
import type { Waiter } from '../runtime/waiter.js';
import type { Core } from './core.js';
import { bindEvent, type Event } from './event.js';
import { KernelHandle } from './handle.js';
import { MAX_COUNT, type Pend } from './permits.js';
import { semaphore, type SemaphoreRef, type SemaphoreTypes } from './semaphore.js';

export interface MailboxOptions extends ObjectOptions {
  /** How many messages it holds. The default is 1. */
  readonly capacity?: number;
  /** In bytes, for `getMsgSize`. If it is given, a typed array that is longer is refused. */
  readonly msgSize?: number;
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

type Post = { readonly type: 'post'; readonly message: unknown; readonly timeout: number };

export interface MailboxTypes<Message = unknown> {
  readonly settings: {
    /** The two semaphores that do its waiting: for room, and for a message. */
    readonly free: SemaphoreRef;
    readonly data: SemaphoreRef;
    readonly scheduler: Core['scheduler'];
    readonly msgSize?: number | undefined;
  };
  readonly record: { readonly messages: Fifo<unknown> };
  readonly view: MailboxData<Message>;
  readonly event:
    | Post
    | Pend
    /** The caller runs again after its pend on one of the semaphores. */
    | { readonly type: 'resumePost'; readonly message: unknown }
    | { readonly type: 'resumePend' | 'delete' };
}

export type MailboxRef<Message = unknown> = Ref<MailboxTypes<Message>>;

const OPTIONS = [
  'capacity',
  'msgSize',
  'readerEvent',
  'readerEventId',
  'writerEvent',
  'writerEventId',
  'findings',
] as const;

const mailbox = /* @__PURE__ */ defineObject<MailboxTypes, typeof mailboxMachine>({
  kind: 'mailbox',
  machine: mailboxMachine,
  initial: () => ({ messages: new Fifo() }),
  stateOf: ({ record: { messages }, id }, store) =>
    store.unread.has(id) ? messages.size : messages.toArray(),
  parts: ({ free, data }) => [free, data],
  view: ({ settings, record: { messages } }, limit) => ({
    capacity: settings.free.settings.count,
    count: messages.size,
    messages: messages.toArray(limit),
  }),
  facts: {
    gotSlot: ({ record, settings }) => ({
      isLast: record.messages.size === settings.free.settings.count - 1,
    }),
    gotMessage: ({ record }) => ({ isLast: record.messages.size === 1 }),
    delete: ({ settings: { free, data } }) => ({
      hasWaiter: free.record.waiters.size + data.record.waiters.size > 0,
    }),
  },
  effects: {
    pendFree(self, { timeout, message }: Post, caller: Waiter) {
      self.forward(self.settings.free, { type: 'pend', timeout }, caller);
      self.send(caller, { type: 'continue', event: { type: 'resumePost', message } });
    },
    pendData(self, pend: Pend, caller: Waiter) {
      self.forward(self.settings.data, pend, caller);
      self.send(caller, { type: 'continue', event: { type: 'resumePend' } });
    },
    append: ({ record }, { message }: Post) => record.messages.push(message),
    takeOldest(self, _, caller: Waiter) {
      self.send(caller, { type: 'reply', value: self.record.messages.shift() });
    },
    postData: (self, _, caller) => post(self, self.settings.data, caller),
    postFree: (self, _, caller) => post(self, self.settings.free, caller),
    refuseWithWaiters({ id }) {
      throw stillAwaited(id);
    },
  },
  on: {
    resumePost(self, { message }, caller: Waiter) {
      if (!caller.record.result) return;
      self.send(caller, { type: 'impact', impact: 'changes' });
      self.raise({ type: 'gotSlot', message }, caller);
    },
    resumePend(self, _, caller: Waiter) {
      if (caller.record.result) self.raise({ type: 'gotMessage' }, caller);
      else self.send(caller, { type: 'reply', value: undefined });
    },
  },
});

function post(self: Self<MailboxTypes>, to: SemaphoreRef, caller: Ref | undefined): void {
  const { scheduler } = self.settings;
  self.forward(to, { type: 'post' }, caller);
  self.send(scheduler, { type: 'semaphorePosted' });
}

/** The semaphores of a new mailbox. The `count` of `free` is its capacity. */
function mailboxParts(
  scope: Scope,
  origin: Origin,
  free: SemaphoreTypes['settings'],
  data: Partial<SemaphoreTypes['settings']> = {},
): Pick<MailboxTypes['settings'], 'free' | 'data'> {
  return {
    free: scope.spawn(semaphore, partOf(origin, 'free'), { ...free, isUnowned: true }),
    data: scope.spawn(semaphore, partOf(origin, 'data'), { count: 0, mode: free.mode, ...data }),
  };
}

export class Mailbox<Message = unknown> extends KernelHandle<MailboxData<Message>> {
  /** @internal */
  declare readonly refType: MailboxRef<Message>;

  /** Appends a copy of the message, waiting for room. It gives false if none came in time. */
  post(message: Message, timeout?: Duration): Call<boolean> {
    const ref = this.ref;
    checkMessage(message, ref.id);
    checkSize(message, ref);
    const ticks = timeoutOf(timeout, 'post');
    const copy = copyOf(message);
    const args = timeout === undefined ? [copy] : [copy, timeout];
    return request(ref, 'post', args, { type: 'post', message: copy, timeout: ticks });
  }

  /** Takes the oldest message, waiting for one. It gives `undefined` if none came in time. */
  pend(): Call<Message>;
  pend(timeout: Duration | undefined): Call<Message | undefined>;
  pend(timeout?: Duration): Call<Message | undefined> {
    const ticks = timeoutOf(timeout, 'pend');
    return request(this.ref, 'pend', argsOf(timeout), { type: 'pend', timeout: ticks });
  }

  getNumPendingMsgs(): Call<number> {
    return query(this.ref, 'getNumPendingMsgs', () => this.ref.record.messages.size);
  }

  getNumFreeMsgs(): Call<number> {
    const ref = this.ref;
    return query(
      ref,
      'getNumFreeMsgs',
      () => ref.settings.free.settings.count - ref.record.messages.size,
    );
  }

  /** Its `msgSize`, or TI's default of 1. */
  getMsgSize(): Call<number> {
    return query(this.ref, 'getMsgSize', () => this.ref.settings.msgSize ?? 1);
  }
}

function checkSize(message: unknown, { id, settings: { msgSize } }: MailboxRef): void {
  if (msgSize === undefined || !ArrayBuffer.isView(message) || message.byteLength <= msgSize)
    return;
  throw new MisuseError(
    UNCHECKED,
    `A message of ${message.byteLength} bytes is posted to ${id}, whose msgSize is ${msgSize}. TI does not check, and would cut it short.`,
    'Raise msgSize, or post a pointer to the data.',
  );
}

export function declareMailbox<Message>(
  core: Core,
  name: string,
  options: MailboxOptions,
): Mailbox<Message> {
  const owner = `mailbox ${show(name)}`;
  const origin = core.originOf(name, 'mailbox', checkOptions(options, OPTIONS, owner));
  const { runtime, scheduler } = core;
  const count = checkCapacity(options.capacity ?? 1, owner);
  const { msgSize } = options;
  if (msgSize !== undefined) wholeNumber(msgSize, 1, 0xffff_ffff, `the msgSize of ${owner}`);
  const reader = bindEvent(core, options.readerEvent, options.readerEventId, owner);
  const binding = bindEvent(core, options.writerEvent, options.writerEventId, owner);
  const shape = { object: origin.id, kind: 'mailbox', unit: 'messages', capacity: count } as const;
  const free = { count, mode: 'counting', binding, gauge: runtime.meters?.gauge(shape) } as const;
  const parts = mailboxParts(runtime, origin, free, { binding: reader });
  const ref = runtime.create(mailbox, origin, { ...parts, scheduler, msgSize });
  return new Mailbox<Message>(ref as MailboxRef<Message>);
}

function checkCapacity(capacity: unknown, owner: string): number {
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
