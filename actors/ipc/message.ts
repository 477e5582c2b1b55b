import type { MessagePriority } from '../../machines/ipc/message-q.js';
import { Bytes, type Space, type Span } from './block.js';
import type { Node } from './node.js';
import type { Thread } from '../runtime/thread.js';

export const HEADER_SIZE = 40;
/** The heap id of a message that `staticMsgInit` set up. */
export const STATIC = 0xffff;

/** The words of the header. `NEXT` links the messages that are in transit. */
export const NEXT = 0;
const SIZE = 4;
const PRIORITY = 8;
const MSG_ID = 12;
const DESTINATION = 16;
const REPLY = 20;
const HEAP_ID = 24;
/** How many messages its source had made before it, and below that, the source's id. */
const NUMBER = 28;
const SERIAL = 32;

export const PRIORITIES = ['NORMAL', 'HIGH', 'URGENT'] as const;

/** A message as the library knows it. */
export interface Parcel extends Span {
  readonly size: number;
  readonly heapId: number;
  /** Its number in events. */
  readonly number: number;
}

/** A message. Offsets count from the end of its 40-byte header, whose fields are properties. */
export class Message extends Bytes {
  /** The application's own, from 0 to 0xffff, which is the default. */
  msgId = 0xffff;
  priority: MessagePriority = 'NORMAL';
  /** A queue id, for the receiver to answer to. */
  replyQueue: number | undefined = undefined;
  /** The queue that it was last put to. */
  dstQueue: number | undefined = undefined;
  readonly #parcel: Parcel;

  /** @internal */
  constructor(parcel: Parcel) {
    super(parcel, HEADER_SIZE, parcel.size);
    this.#parcel = parcel;
  }

  /** @internal */
  static parcelOf(message: Message): Parcel {
    return message.#parcel;
  }

  /** With the header. */
  get size(): number {
    return this.#parcel.size;
  }

  /** The id of the processor that allocated it. */
  get srcProc(): number {
    return this.#parcel.number & 0xff;
  }

  /** Counts that processor's messages, and wraps at 16 bits. */
  get seqNum(): number {
    return (this.#parcel.number >>> 8) & 0xffff;
  }
}

export function newNumber(node: Node): number {
  return ((node.messagesMade++ & 0x3f_ffff) << 8) | node.self;
}

/** The step must be covered. */
export function writeHeader(thread: Thread, message: Message, queueId: number): void {
  const { region, offset, size, heapId, number, serial } = Message.parcelOf(message);
  const { memory } = region;
  memory.write(thread, offset + NEXT, 0);
  memory.write(thread, offset + SIZE, size);
  memory.write(thread, offset + PRIORITY, PRIORITIES.indexOf(message.priority));
  memory.write(thread, offset + MSG_ID, message.msgId);
  memory.write(thread, offset + DESTINATION, queueId);
  memory.write(thread, offset + REPLY, message.replyQueue ?? -1);
  memory.write(thread, offset + HEAP_ID, heapId);
  memory.write(thread, offset + NUMBER, number);
  memory.write(thread, offset + SERIAL, serial);
}

/** The receiver's own reference to a message that was put. The step must be covered. */
export function readHeader(thread: Thread, node: Node, region: Space, offset: number): Message {
  const { memory } = region;
  const message = new Message({
    node,
    region,
    offset,
    serial: memory.read(thread, offset + SERIAL),
    fate: undefined,
    size: memory.read(thread, offset + SIZE),
    heapId: memory.read(thread, offset + HEAP_ID),
    number: memory.read(thread, offset + NUMBER),
  });
  const reply = memory.read(thread, offset + REPLY);
  message.priority = PRIORITIES[memory.read(thread, offset + PRIORITY)] ?? 'NORMAL';
  message.msgId = memory.read(thread, offset + MSG_ID);
  message.dstQueue = memory.read(thread, offset + DESTINATION);
  message.replyQueue = reply < 0 ? undefined : reply;
  return message;
}
