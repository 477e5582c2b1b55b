import { coreOf } from '../../kernel/core.js';
import type { MessagePriority } from '../../../machines/ipc/message-q.js';
import { ambient } from '../../runtime/call.js';
import { Bytes, isUsable, type Space, type Span } from '../memory/block.js';
import type { Node } from '../node.js';
import type { Thread } from '../../runtime/call.js';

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

/** The fields of a header that a model sets. They reach shared memory with the put. */
interface Header {
  msgId: number;
  priority: MessagePriority;
  replyQueue: number | undefined;
  dstQueue: number | undefined;
}

/**
 * A message. Offsets count from the end of its 40-byte header, whose fields are properties. The
 * header lies in the block, so it too is given up by a put or a free.
 */
export class Message extends Bytes {
  readonly #parcel: Parcel;
  readonly #header: Header = {
    msgId: 0xffff,
    priority: 'NORMAL',
    replyQueue: undefined,
    dstQueue: undefined,
  };

  /** @internal */
  constructor(parcel: Parcel) {
    super(parcel, HEADER_SIZE, parcel.size);
    this.#parcel = parcel;
  }

  /** @internal */
  static parcelOf(message: Message): Parcel {
    return message.#parcel;
  }

  /** @internal */
  static headerOf(message: Message): Header {
    return message.#header;
  }

  /** The application's own, from 0 to 0xffff, which is the default. */
  get msgId(): number {
    return this.#read('msgId');
  }

  set msgId(value: number) {
    this.#write('msgId', value);
  }

  get priority(): MessagePriority {
    return this.#read('priority');
  }

  set priority(value: MessagePriority) {
    this.#write('priority', value);
  }

  /** A queue id, for the receiver to answer to. */
  get replyQueue(): number | undefined {
    return this.#read('replyQueue');
  }

  set replyQueue(value: number | undefined) {
    this.#write('replyQueue', value);
  }

  /** The queue that it was last put to. */
  get dstQueue(): number | undefined {
    return this.#read('dstQueue');
  }

  set dstQueue(value: number | undefined) {
    this.#write('dstQueue', value);
  }

  /** With the header. */
  get size(): number {
    this.#use('read', 'size');
    return this.#parcel.size;
  }

  /** The id of the processor that allocated it. */
  get srcProc(): number {
    this.#use('read', 'srcProc');
    return this.#parcel.number & 0xff;
  }

  /** Counts that processor's messages, and wraps at 16 bits. */
  get seqNum(): number {
    this.#use('read', 'seqNum');
    return (this.#parcel.number >>> 8) & 0xffff;
  }

  #read<Field extends keyof Header>(field: Field): Header[Field] {
    this.#use('read', field);
    return this.#header[field];
  }

  #write<Field extends keyof Header>(field: Field, value: Header[Field]): void {
    if (this.#use('write', field)) this.#header[field] = value;
  }

  /** Tells whether the header is still the caller's. An invariant or a test may always look. */
  #use(mode: 'read' | 'write', field: string): boolean {
    const { thread } = ambient;
    const parcel = this.#parcel;
    const { core, memory } = parcel.node;
    if (!thread || coreOf(thread).runtime !== core.runtime) return true;
    memory.watcher?.headerUsed(core.id, parcel.offset, mode);
    return isUsable(parcel, thread, `${mode === 'read' ? 'read' : 'set'} the ${field} of`);
  }
}

export function newNumber(node: Node): number {
  return ((node.messagesMade++ & 0x3f_ffff) << 8) | node.self;
}

/** The step must be covered. */
export function writeHeader(thread: Thread, message: Message, queueId: number): void {
  const { node, region, offset, size, heapId, number, serial } = Message.parcelOf(message);
  const { priority, msgId, replyQueue } = Message.headerOf(message);
  const { memory } = region;
  node.memory.watcher?.headerUsed(node.core.id, offset, 'write');
  memory.write(thread, offset + NEXT, 0);
  memory.write(thread, offset + SIZE, size);
  memory.write(thread, offset + PRIORITY, PRIORITIES.indexOf(priority));
  memory.write(thread, offset + MSG_ID, msgId);
  memory.write(thread, offset + DESTINATION, queueId);
  memory.write(thread, offset + REPLY, replyQueue ?? -1);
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
  const header = Message.headerOf(message);
  header.priority = PRIORITIES[memory.read(thread, offset + PRIORITY)] ?? 'NORMAL';
  header.msgId = memory.read(thread, offset + MSG_ID);
  header.dstQueue = memory.read(thread, offset + DESTINATION);
  header.replyQueue = reply < 0 ? undefined : reply;
  return message;
}
