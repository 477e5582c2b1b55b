import { MisuseError } from '../../../base/errors.js';
import { transportMachine } from '../../../machines/ipc/transport.js';
import { hex } from '../../../streams/report/text.js';
import type { ThreadRef } from '../../runtime/call.js';
import { defineObject } from '../../runtime/definition.js';
import type { Ref, Types } from '../../runtime/ref.js';
import { connections, type Connection } from '../connection.js';
import { Listing, regions } from '../directory.js';
import { needDefaultGate, pass } from '../gate-mp/sections.js';
import { CHANNEL, TRANSPORT_EVENT, WITH_MESSAGES } from '../layout.js';
import { isUsable } from '../memory/block.js';
import { placeOf, pointerTo } from '../memory/placement.js';
import { writeAt } from '../memory/shared-object.js';
import { noteCacheUse } from '../memory/space.js';
import type { Node } from '../node.js';
import { replyWith } from '../protocol.js';
import { giveUp, Message, NEXT, readHeader } from './message.js';
import { localQueue, type Put } from './messages.js';

type Append = Omit<Put, 'type'> & { readonly type: 'append' };

interface TransportTypes extends Types {
  readonly settings: Connection;
  /** While it drains: the pointer to the next message, or 0. */
  readonly record: { next: number };
  readonly event: Put | Append | { readonly type: 'drain' | 'close' };
}

type TransportRef = Ref<TransportTypes>;

export const transports = /* @__PURE__ */ new Listing<TransportRef>('transports');

const transport = /* @__PURE__ */ defineObject<TransportTypes, typeof transportMachine>({
  kind: 'transport',
  machine: transportMachine,
  initial: () => ({ next: 0 }),
  view: ({ settings }) => ({ remote: settings.peer }),

  facts: {
    put({ settings }, { message }) {
      const { region } = Message.envelopeOf(message);
      return { isShared: regions.get(settings.node, region.id) === region };
    },
    append(self, { message }, thread: ThreadRef) {
      const { memory, outbound } = self.settings;
      const isOwn = isUsable(Message.envelopeOf(message), thread, 'put');
      const setUp =
        isOwn && !self.hasTag('closed') ? memory.read(thread, outbound + CHANNEL.setUp) : 0;
      const isListEmpty = memory.peek(outbound + CHANNEL.firstMessage) === 0;
      return { isOwn, isRemoteSetUp: (setUp & WITH_MESSAGES) !== 0, isListEmpty };
    },
    next: ({ record }) => ({ hasMessage: record.next !== 0 }),
  },

  effects: {
    appendInGate(self, { queueId, message }: Put, thread) {
      const gate = needDefaultGate(self.settings.node);
      self.forward(gate, pass(self, { type: 'append', queueId, message }), thread);
    },
    giveUp(_, { queueId, message }: Append, by: ThreadRef) {
      const envelope = Message.envelopeOf(message);
      noteCacheUse(by, envelope, envelope.size, 'put');
      giveUp(by, envelope, queueId);
    },
    startList({ settings: { memory, outbound } }, { message }: Append, thread: ThreadRef) {
      const pointer = pointerTo(Message.envelopeOf(message));
      memory.write(thread, outbound + CHANNEL.lastMessage, pointer);
      memory.write(thread, outbound + CHANNEL.firstMessage, pointer);
    },
    linkToLast({ settings: { node, memory, outbound } }, { message }: Append, thread: ThreadRef) {
      const pointer = pointerTo(Message.envelopeOf(message));
      const last = memory.write(thread, outbound + CHANNEL.lastMessage, pointer);
      // The fact that the list is not empty is a read too.
      memory.read(thread, outbound + CHANNEL.firstMessage);
      writeAt(placeOf(node, last), thread, NEXT, pointer);
    },
    interruptRemote: ({ settings }, _: unknown, by: ThreadRef) =>
      void settings.raise(by, TRANSPORT_EVENT),
    takeList({ settings: { memory, inbound }, record }, _: unknown, swi: ThreadRef) {
      record.next = memory.write(swi, inbound + CHANNEL.firstMessage, 0);
    },
    deliver(self, _: unknown, swi: ThreadRef) {
      const { node } = self.settings;
      const { region, offset } = placeOf(node, self.record.next);
      const message = readHeader(swi, node, region, offset);
      self.record.next = region.memory.read(swi, offset + NEXT);
      noteCacheUse(swi, { region, offset }, Message.envelopeOf(message).size, 'get');
      const queue = localQueue(node, Message.envelopeOf(message).dstQueue!);
      self.forward(queue, { type: 'put', message }, swi);
    },
    S_SUCCESS: replyWith('S_SUCCESS'),
    refuseLateUse: replyWith('E_FAIL'),
    E_FAIL: replyWith('E_FAIL', 'reads'),
    A_regionInvalid({ settings }) {
      throw new MisuseError(
        'A_regionInvalid',
        `This message is not in shared memory, so it cannot go to ${settings.peer}.`,
        'Allocate it from a shared heap.',
      );
    },
  },

  on: {
    created: (self) => transports.set(self, self.settings.node, self.settings.remote, self),
    drain(self, event, swi) {
      self.raise(event, swi);
      while (self.hasTag('draining')) self.raise({ type: 'next' }, swi);
    },
  },
});

export function transportOf(connection: Connection): TransportRef {
  const { node, remote, peer } = connection;
  return (
    transports.get(node, remote) ??
    node.create(transport, node.originOf('Transport', peer), connection)
  );
}

/** The transport to the processor of a queue. */
export function transportFor(node: Node, queueId: number): TransportRef {
  const remote = queueId >>> 16;
  const connection = connections.get(node, remote);
  if (connection?.hasTransport) return transportOf(connection);
  if (remote >= node.size) {
    const problem = `The queue id ${hex(queueId)} names no processor.`;
    throw new MisuseError('A_procIdInvalid', problem, 'Take the id from open.');
  }
  throw new MisuseError(
    'A_unregisteredTransport',
    `${node.core.id} has no transport to ${node.nameOf(remote)}.`,
    connection ? 'Leave setupMessageQ on for that remote.' : 'Attach to it first.',
  );
}
