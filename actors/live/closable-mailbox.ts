import { ListedFifo } from '../../base/listed-fifo.js';
import { closableMailboxMachine } from '../../machines/live/closable-mailbox.js';
import type { MailboxData } from '../kernel/mailbox.js';
import { defineObject } from '../runtime/definition.js';
import type { Ref, Self } from '../runtime/ref.js';
import { Requests, type Requester } from './requests.js';

export interface LiveMailboxData<Message> extends MailboxData<Message> {
  /** Those who wait for a message if it is empty, or for room if it is full. */
  waiters: string[];
}

/** The answer to a post that comes after the close, and to a pend that finds nothing left. */
export const CLOSED: unique symbol = Symbol('closed');

type Request = {
  readonly type: 'post' | 'pend';
  readonly timeout: number;
  readonly message?: unknown;
};
type Caller = Requester<Request>;

export interface ClosableMailboxTypes {
  readonly settings: { readonly capacity: number };
  readonly record: { readonly messages: ListedFifo<unknown>; readonly waiters: Requests<Request> };
  readonly view: LiveMailboxData<unknown>;
  readonly event: Request | { readonly type: 'withdraw' | 'close' };
}

export type ClosableMailboxRef = Ref<ClosableMailboxTypes>;

export const closableMailbox = /* @__PURE__ */ defineObject<
  ClosableMailboxTypes,
  typeof closableMailboxMachine
>({
  kind: 'mailbox',
  machine: closableMailboxMachine,
  initial: () => ({ messages: new ListedFifo(), waiters: new Requests() }),
  view: ({ settings: { capacity }, record: { messages, waiters } }, limit) => ({
    capacity,
    count: messages.size,
    messages: messages.list(limit, (message) => message),
    waiters: waiters.ids(limit),
  }),
  facts: {
    post: ({ record, settings }, { timeout }) => ({
      hasWaiter: record.waiters.size > 0,
      isLast: record.messages.size === settings.capacity - 1,
      isPoll: timeout === 0,
    }),
    pend: ({ record }, { timeout }) => ({
      hasWaiter: record.waiters.size > 0,
      isLast: record.messages.size === 1,
      isPoll: timeout === 0,
    }),
  },
  effects: {
    append(self, { message }: Request, caller: Caller) {
      self.record.messages.push(message);
      self.send(caller, { type: 'reply', value: true });
    },
    takeOldest(self, _, caller: Caller) {
      self.send(caller, { type: 'reply', value: self.record.messages.shift() });
    },
    handOver(self, { message }: Request, caller: Caller) {
      self.send(self.record.waiters.shift()!, { type: 'wake', value: message, by: caller });
      self.send(caller, { type: 'reply', value: true });
    },
    admitWriter,
    admitWriters(self, close, by) {
      while (self.record.waiters.size > 0) admitWriter(self, close, by);
    },
    dismissReaders(self, _, by) {
      const { waiters } = self.record;
      while (waiters.size > 0) self.send(waiters.shift()!, { type: 'wake', value: CLOSED, by });
    },
    sayClosed: (self, _, caller: Caller) => self.send(caller, { type: 'reply', value: CLOSED }),
    turnAway(self, request: Request, caller: Caller) {
      self.send(caller, { type: 'reply', value: timedOut(request) });
    },
    enqueueByPriority(self, request: Request, caller: Caller) {
      const { timeout } = request;
      self.send(caller, { type: 'block', purpose: 'signal', timeout, value: timedOut(request) });
      self.record.waiters.insertByPriority(caller);
    },
    dequeue: ({ record }, _, waiter: Caller) => record.waiters.remove(waiter),
  },
});

function admitWriter(self: Self<ClosableMailboxTypes>, _: unknown, by: Ref | undefined): void {
  const writer = self.record.waiters.shift()!;
  self.record.messages.push(writer.record.asked.message);
  self.send(writer, { type: 'wake', value: true, by });
}

function timedOut({ type }: Request): false | undefined {
  return type === 'post' ? false : undefined;
}
