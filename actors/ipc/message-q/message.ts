import { DIGEST } from '../../../base/digest.js';
import { fieldsOf } from '../../../base/store.js';
import type { MessagePriority } from '../../../machines/ipc/message-q.js';
import { coreOf } from '../../kernel/core.js';
import { ambient, type ThreadRef } from '../../runtime/call.js';
import { recorded } from '../../runtime/history.js';
import { Bytes, isUsable, type Pointer } from '../memory/block.js';
import { setHolder } from '../memory/holder.js';
import { QUEUED } from '../memory/side-table.js';
import type { Space } from '../memory/space.js';
import type { Node } from '../node.js';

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

/** The fields of a header that a model sets. They reach shared memory with the put. */
interface Header {
  msgId: number;
  priority: MessagePriority;
  replyQueue: number | undefined;
  dstQueue: number | undefined;
}

/** One processor's reference to a message, as the library knows it. */
export interface Envelope extends Pointer, Header {
  readonly size: number;
  readonly heapId: number;
  /** Its number in events. */
  readonly number: number;
}

/**
 * A message. Offsets count from the end of its 40-byte header, whose fields are properties. The
 * header lies in the block, so it too is given up by a put or a free.
 */
export class Message extends Bytes {
  readonly #envelope: Envelope;

  /** @internal */
  constructor(envelope: Envelope) {
    super(envelope, HEADER_SIZE, envelope.size);
    this.#envelope = envelope;
  }

  /** @internal */
  static envelopeOf(message: Message): Envelope {
    return message.#envelope;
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
    return this.#read('size');
  }

  /** The id of the processor that allocated it. */
  get srcProc(): number {
    return this.#read('number', 'srcProc') & 0xff;
  }

  /** Counts that processor's messages, and wraps at 16 bits. */
  get seqNum(): number {
    this.#envelope.node.bus.store?.dependencies.add(
      'figures',
      'a thread reads the seqNum of a message',
    );
    return (this.#read('number', 'seqNum') >>> 8) & 0xffff;
  }

  /** @internal */
  override [DIGEST](): unknown {
    const { node, fate, heapId, number, msgId, priority, replyQueue, dstQueue } = this.#envelope;
    const header = [
      heapId,
      node.bus.store?.dependencies.has('figures') ? number : number & 0xff,
      msgId,
      priority,
    ];
    return [super[DIGEST](), fate ?? [header, replyQueue, dstQueue]];
  }

  #read<Field extends keyof Envelope>(field: Field, name: string = field): Envelope[Field] {
    return recorded(() => (this.#use('read', name), this.#envelope[field]));
  }

  #write<Field extends keyof Header>(field: Field, value: Envelope[Field]): void {
    recorded(() => this.#use('write', field) && change(this.#envelope, field, value));
  }

  /** Tells whether the header is still the caller's. An invariant or a test may always look. */
  #use(mode: 'read' | 'write', field: string): boolean {
    const { thread } = ambient;
    const envelope = this.#envelope;
    const { core, memory } = envelope.node;
    if (!thread || coreOf(thread).runtime !== core.runtime) return true;
    memory.watcher?.headerUsed(core.id, envelope.offset, mode);
    return isUsable(envelope, thread, mode === 'read' ? 'read' : 'set', field);
  }
}

/** An envelope is no object's record, so it is put back by a piece of the store of its own. */
export function change<Field extends keyof Header | 'fate'>(
  envelope: Envelope,
  field: Field,
  value: Envelope[Field],
): void {
  envelope.node.core.runtime.store?.onUndo(fieldsOf(envelope, [field]).save());
  envelope[field] = value;
}

export function newMessage(at: Pointer, size: number, heapId: number, number: number): Message {
  const { node, region, offset, serial } = at;
  return new Message({
    node,
    region,
    offset,
    serial,
    fate: undefined,
    size,
    heapId,
    number,
    msgId: 0xffff,
    priority: 'NORMAL',
    replyQueue: undefined,
    dstQueue: undefined,
  });
}

/** Writes the header, and makes the message its receiver's. The step must be covered. */
export function giveUp(thread: ThreadRef, envelope: Envelope, queueId: number): void {
  const { node, region, offset, size, heapId, number, serial, priority, msgId } = envelope;
  const { bus } = node;
  const { memory } = region;
  const remote = queueId >>> 16;
  const isFigure = bus.store?.dependencies.has('figures') === false;
  node.memory.watcher?.headerUsed(node.core.id, offset, 'write');
  memory.write(thread, offset + NEXT, 0);
  memory.write(thread, offset + SIZE, size);
  memory.write(thread, offset + PRIORITY, PRIORITIES.indexOf(priority));
  memory.write(thread, offset + MSG_ID, msgId);
  memory.write(thread, offset + DESTINATION, queueId);
  memory.write(thread, offset + REPLY, envelope.replyQueue ?? -1);
  memory.write(thread, offset + HEAP_ID, heapId);
  memory.write(thread, offset + NUMBER, number, isFigure ? number & 0xff : number);
  memory.write(thread, offset + SERIAL, serial, Math.min(serial, 0));
  if (serial >= 0) setHolder(thread, region, offset, (remote + 1) | QUEUED);
  change(envelope, 'fate', 'put');
  bus.subscribers.messagePut?.next({
    type: 'messagePut',
    time: bus.now,
    thread: thread.id,
    message: number,
    block: region.pointerBase + offset,
    from: node.core.id,
    to: node.nameOf(remote),
    queueId,
    msgId,
    priority,
    size,
    site: thread.callSite,
  });
}

/** The receiver's own reference to a message that was put. The step must be covered. */
export function readHeader(thread: ThreadRef, node: Node, region: Space, offset: number): Message {
  const read = (word: number): number => region.memory.read(thread, offset + word);
  const at = { node, region, offset, serial: read(SERIAL) };
  const message = newMessage(at, read(SIZE), read(HEAP_ID), read(NUMBER));
  const envelope = Message.envelopeOf(message);
  const reply = read(REPLY);
  envelope.replyQueue = reply < 0 ? undefined : reply;
  envelope.priority = PRIORITIES[read(PRIORITY)] ?? 'NORMAL';
  envelope.msgId = read(MSG_ID);
  envelope.dstQueue = read(DESTINATION);
  return message;
}
