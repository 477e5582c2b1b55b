import { MisuseError, UNCHECKED } from '../../../base/errors.js';
import { Fifo } from '../../../base/fifo.js';
import { messageQMachine, messageQSyncMachine } from '../../../machines/ipc/message-q.js';
import type { SemaphoreRef } from '../../kernel/semaphore.js';
import type { ThreadRef } from '../../runtime/call.js';
import { defineObject, type Spec } from '../../runtime/definition.js';
import type { AnyEvent, Ref, Self } from '../../runtime/ref.js';
import { usedAfterDelete, waitRefusals } from '../../runtime/refusals.js';
import { publishConsume } from '../../runtime/waiter.js';
import { pointerTo } from '../memory/placement.js';
import { setHolder } from '../memory/holder.js';
import type { Node } from '../node.js';
import { Message } from './message.js';

export interface MessageQData {
  queueId: number;
  count: number;
  /** The task that waits in `get`. */
  reader: string | null;
}

type Put = { readonly type: 'put'; readonly message: Message };
/** `resume` is the reader's step after a wait. */
type Get = {
  readonly type: 'get' | 'resume';
  readonly timeout: number;
  readonly hasWaited: boolean;
};

/** An object of the model's that a queue signals with `event`. Only a semaphore `canBlock`. */
export interface Signal {
  readonly to: Ref;
  readonly event: AnyEvent;
  readonly canBlock: boolean;
}

interface QueueTypes {
  readonly settings: {
    readonly node: Node;
    readonly queueId: number;
    readonly name: string | undefined;
    readonly signal: Signal | undefined;
  };
  readonly record: {
    /** The front of the high list, with the newest last. */
    readonly urgent: Message[];
    readonly high: Fifo<Message>;
    readonly normal: Fifo<Message>;
    reader: ThreadRef | undefined;
  };
  readonly view: MessageQData;
  readonly event: Put | Get | { readonly type: 'unblock' | 'withdraw' | 'delete' };
}

export type QueueRef = Ref<QueueTypes>;
type Queue = Self<QueueTypes>;

const refusal = (value: string) => {
  return (self: Queue, { hasWaited }: Get, reader: ThreadRef): void =>
    self.send(reader, { type: 'reply', value, impact: hasWaited ? 'changes' : 'reads' });
};

const spec: Spec<QueueTypes, typeof messageQMachine> = {
  kind: 'messageQ',
  machine: messageQMachine,
  initial: () => ({ urgent: [], high: new Fifo(), normal: new Fifo(), reader: undefined }),
  view: (self) => ({
    queueId: self.settings.queueId,
    count: countOf(self),
    reader: self.record.reader?.id ?? null,
  }),

  facts: {
    put: (_, { message }) => ({ priority: Message.envelopeOf(message).priority }),
    get: (self, { timeout }, { caller }: ThreadRef) => ({
      front: frontOf(self),
      caller,
      canWait: timeout > 0,
    }),
  },

  effects: {
    joinNormal: ({ record }, { message }: Put) => record.normal.push(message),
    joinHigh: ({ record }, { message }: Put) => record.high.push(message),
    joinHighAtFront: ({ record }, { message }: Put) => void record.urgent.push(message),
    takeNormal: (self, event: Get, by: ThreadRef) =>
      hand(self, event, by, self.record.normal.shift()!),
    takeHigh(self, event: Get, reader: ThreadRef) {
      hand(self, event, reader, self.record.urgent.pop() ?? self.record.high.shift()!);
    },
    block(self, { timeout }: Get, reader: ThreadRef) {
      self.record.reader = reader;
      self.send(reader, { type: 'block', purpose: 'signal', timeout, value: false });
      self.send(reader, { type: 'continue', event: { type: 'resume', timeout, hasWaited: true } });
    },
    wakeReader(self, _, by) {
      self.send(self.record.reader!, { type: 'wake', value: true, by });
      self.record.reader = undefined;
    },
    forgetReader: ({ record }) => void (record.reader = undefined),
    lookAgain: (self, event, reader) => self.raise({ ...event, type: 'get' }, reader),
    E_TIMEOUT: refusal('E_TIMEOUT'),
    E_UNBLOCKED: refusal('E_UNBLOCKED'),
    refuseSecondReader({ id, record }, _: unknown, thread: ThreadRef) {
      throw new MisuseError(
        UNCHECKED,
        `${thread.id} waits on ${id} while ${record.reader!.id} does, but a MessageQ has one reader.`,
        'Give each reader a queue of its own.',
      );
    },
    refuseWithReader: waitRefusals.refuseWithWaiters,
    ...waitRefusals,
  },

  on: {
    put(self, event, by) {
      const { bus, id: object } = self;
      const isAwaited = self.record.reader !== undefined;
      self.raise(event, by);
      const count = countOf(self);
      const { number: message } = Message.envelopeOf(event.message);
      bus.subscribers.messageArrive?.next({
        type: 'messageArrive',
        time: bus.now,
        object,
        message,
        count,
      });
      if (!isAwaited)
        bus.subscribers.signal?.next({ type: 'signal', time: bus.now, object, count });
    },
    resume(self, event, reader: ThreadRef) {
      if (self.settings.signal && self.isDeleted) throw usedAfterDelete(self.id);
      if (reader.record.result) self.raise({ ...event, type: 'woken' }, reader);
      else self.send(reader, { type: 'reply', value: 'E_TIMEOUT' });
    },
  },
};

/** A queue on its reader's processor. */
export const messageQ = /* @__PURE__ */ defineObject(spec);

export const messageQSync = /* @__PURE__ */ defineObject<QueueTypes, typeof messageQSyncMachine>({
  ...spec,
  machine: messageQSyncMachine,
  facts: {
    put: spec.facts!.put,
    get: (self) => ({ front: frontOf(self), canBlock: self.settings.signal!.canBlock }),
    unblock: ({ settings }) => ({ canBlock: settings.signal!.canBlock }),
  },
  effects: {
    ...spec.effects,
    signal: (self, _, by) =>
      self.forward(self.settings.signal!.to, self.settings.signal!.event, by),
    pendSynchronizer(self, { timeout }: Get, reader: ThreadRef) {
      self.forward(self.settings.signal!.to as SemaphoreRef, { type: 'pend', timeout }, reader);
      self.send(reader, { type: 'continue', event: { type: 'resume', timeout, hasWaited: true } });
    },
    A_invalidUnblock({ id, settings }) {
      const problem = `${id} cannot be unblocked, since nobody waits on ${settings.signal!.to.id} for it.`;
      throw new MisuseError('A_invalidUnblock', problem, 'Signal that synchronizer yourself.');
    },
  },
});

function frontOf({ record: { urgent, high, normal } }: QueueRef): 'high' | 'normal' | 'none' {
  return urgent.length + high.size > 0 ? 'high' : normal.size > 0 ? 'normal' : 'none';
}

export function countOf({ record: { urgent, high, normal } }: QueueRef): number {
  return urgent.length + high.size + normal.size;
}

function hand(self: Queue, { hasWaited }: Get, reader: ThreadRef, message: Message): void {
  const { bus } = self;
  const envelope = Message.envelopeOf(message);
  const { node, region, offset, serial } = envelope;
  const count = countOf(self);
  if (serial >= 0) setHolder(reader, region, offset, node.self + 1);
  if (!hasWaited) publishConsume(self, reader, count);
  bus.subscribers.messageGet?.next({
    type: 'messageGet',
    time: bus.now,
    object: self.id,
    thread: reader.id,
    message: envelope.number,
    block: pointerTo(envelope),
    count,
  });
  self.send(reader, { type: 'reply', value: message });
}
