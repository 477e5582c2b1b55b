import { MisuseError } from '../../../base/errors.js';
import { hex } from '../../../streams/report/text.js';
import type { Call } from '../../runtime/call.js';
import type { Thread } from '../../runtime/call.js';
import { isUsable } from '../memory/block.js';
import type { Connection } from '../attach/connection.js';
import { CHANNEL, TRANSPORT_EVENT, WITH_MESSAGES } from '../layout.js';
import { HOLDER, QUEUED } from '../memory/ledger.js';
import { localQueue } from './queue.js';
import { Message, NEXT, readHeader, writeHeader } from './message.js';
import type { Node } from '../node.js';

type PutStatus = 'S_SUCCESS' | 'E_FAIL';

/** Passes a message on by reference, and replies with the status. */
export function put(thread: Thread, node: Node, queueId: number, message: Message): void {
  const remote = queueId >>> 16;
  if (remote === node.self) return thread.reply(putLocally(thread, node, queueId, message));
  const connection = node.connections[remote];
  if (!connection?.hasTransport) throw noTransport(node, queueId);
  const { region } = Message.parcelOf(message);
  if (node.regions[region.id] !== region) {
    throw new MisuseError(
      'A_regionInvalid',
      `This message is not in shared memory, so it cannot go to ${connection.peer}.`,
      'Allocate it from a shared heap.',
    );
  }
  node.needDefaultGate().section(thread, () => append(thread, connection, queueId, message));
}

/** In the Swi: moves everything that the remote has sent to its queues. */
export function drain(connection: Connection): Call {
  const { node, memory, inbound } = connection;
  return node.needDefaultGate().locked((thread) => {
    let pointer = memory.write(thread, inbound + CHANNEL.firstMessage, 0);
    while (pointer !== 0) {
      const region = node.regionOf(pointer);
      const offset = pointer ^ region.pointerBase;
      const message = readHeader(thread, node, region, offset);
      pointer = region.memory.read(thread, offset + NEXT);
      localQueue(node, Message.headerOf(message).dstQueue!).put(thread, message);
    }
  });
}

function putLocally(thread: Thread, node: Node, queueId: number, message: Message): PutStatus {
  const queue = localQueue(node, queueId);
  const parcel = Message.parcelOf(message);
  if (!isUsable(parcel, thread, 'put')) return 'E_FAIL';
  giveUp(thread, message, queueId);
  queue.put(thread, readHeader(thread, node, parcel.region, parcel.offset));
  return 'S_SUCCESS';
}

/** Inside the default gate. One list runs each way, first in, first out whatever the priority. */
function append(thread: Thread, to: Connection, queueId: number, message: Message): PutStatus {
  const { node, memory, outbound } = to;
  const parcel = Message.parcelOf(message);
  if (!isUsable(parcel, thread, 'put')) return 'E_FAIL';
  if (to.isClosed || !(memory.read(thread, outbound + CHANNEL.setUp) & WITH_MESSAGES)) {
    thread.impact = 'reads';
    return 'E_FAIL';
  }
  giveUp(thread, message, queueId);
  const pointer = parcel.region.pointerBase | parcel.offset;
  const last = memory.write(thread, outbound + CHANNEL.lastMessage, pointer);
  if (memory.compareExchange(thread, outbound + CHANNEL.firstMessage, 0, pointer) !== 0) {
    const region = node.regionOf(last);
    region.memory.write(thread, (last ^ region.pointerBase) + NEXT, pointer);
  }
  to.raise(thread, TRANSPORT_EVENT);
  return 'S_SUCCESS';
}

function giveUp(thread: Thread, message: Message, queueId: number): void {
  const parcel = Message.parcelOf(message);
  const { node, region, offset } = parcel;
  const { bus } = node;
  const { msgId, priority } = Message.headerOf(message);
  const remote = queueId >>> 16;
  writeHeader(thread, message, queueId);
  if (parcel.serial >= 0) region.ledger.write(thread, offset, HOLDER, (remote + 1) | QUEUED);
  parcel.fate = 'put';
  bus.hears.messagePut?.next({
    type: 'messagePut',
    time: bus.now,
    thread: thread.id,
    message: parcel.number,
    block: region.pointerBase | offset,
    from: node.core.id,
    to: node.nameOf(remote),
    queueId,
    msgId,
    priority,
    size: parcel.size,
    site: thread.callSite,
  });
}

function noTransport(node: Node, queueId: number): MisuseError {
  const remote = queueId >>> 16;
  if (remote >= node.size) {
    const problem = `The queue id ${hex(queueId)} names no processor.`;
    return new MisuseError('A_procIdInvalid', problem, 'Take the id from open.');
  }
  return new MisuseError(
    'A_unregisteredTransport',
    `${node.core.id} has no transport to ${node.nameOf(remote)}.`,
    node.connections[remote] ? 'Leave setupMessageQ on for that remote.' : 'Attach to it first.',
  );
}
