import { MisuseError, show } from '../../../base/errors.js';
import type { Duration } from '../../../base/time.js';
import type { HeapError } from '../../../streams/ipc/events.js';
import {
  argsOf,
  call,
  currentThread,
  NO_ARGS,
  query,
  request,
  routine,
  timeoutOf,
  type Call,
} from '../../runtime/call.js';
import { Handle } from '../../runtime/handle.js';
import { recorded } from '../../runtime/history.js';
import { checkOptions, isWholeIn, oneOf, wholeNumber } from '../../runtime/options.js';
import type { ObjectOptions } from '../../runtime/options.js';
import { pass } from '../gate-mp/sections.js';
import { Heap, type HeapBufMP, type HeapMemMP } from '../heap/handles.js';
import { gateOf, type HeapRef } from '../heap/heap.js';
import { Block } from '../memory/block.js';
import { openName } from '../name-server/lookup.js';
import { checkEntryName, moduleTable } from '../name-server/table.js';
import type { Node } from '../node.js';
import { MAX_REGION } from '../settings.js';
import { ask } from '../steps.js';
import { HEADER_SIZE, Message, PRIORITIES, STATIC, type Envelope } from './message.js';
import { messagesOf } from './messages.js';
import { countOf, type MessageQData, type QueueRef } from './queue.js';
import { transportFor } from './transport.js';

/** The reader's end of a queue. Writers need only its `queueId`. */
export class MessageQ extends Handle<MessageQData> {
  /** @internal */
  declare readonly refType: QueueRef;

  get queueId(): number {
    return this.ref.settings.queueId;
  }

  /** The next message: the urgent ones newest first, then the high ones, then the normal ones. */
  get(timeout?: Duration): Call<Message | 'E_TIMEOUT' | 'E_UNBLOCKED'> {
    const event = { type: 'get', timeout: timeoutOf(timeout, 'get'), hasWaited: false } as const;
    return request(this.ref, 'get', argsOf(timeout), event);
  }

  count(): Call<number> {
    return query(this.ref, 'count', () => countOf(this.ref));
  }

  /** Wakes the reader with `E_UNBLOCKED`. The queue should not be used afterwards. */
  unblock(): Call {
    return request(this.ref, 'unblock', NO_ARGS, { type: 'unblock' });
  }

  /** It neither frees the messages that are queued nor tells the writers. */
  delete(): Call {
    const queue = this.ref;
    return call(queue, 'delete', NO_ARGS, 'changes', (thread) =>
      thread.send(messagesOf(queue.settings.node), { type: 'deleteQueue', queue }),
    );
  }
}

/** `dsp.messageQ`. */
export class MessageQModule {
  readonly #node: Node;

  /** @internal */
  constructor(node: Node) {
    this.#node = node;
  }

  create(name?: string, options: ObjectOptions = {}): Call<MessageQ | 'E_nameFailed'> {
    const node = this.#node.for('create');
    const table = moduleTable(node, 'MessageQ');
    checkOptions(options, ['findings'], 'a MessageQ');
    if (name !== undefined) checkEntryName(table, name);
    return call(node.ipc, 'MessageQ.create', argsOf(name), 'changes', (thread) => {
      const event = { type: 'createQueue', name, options };
      const made = ask<QueueRef | string>(thread, messagesOf(node), event);
      thread.reply(typeof made === 'string' ? made : new MessageQ(made));
    });
  }

  /** Gives the queue's id. It asks this processor first, and does not wait for the name. */
  open(name: string): Call<number | 'E_NOTFOUND'> {
    const node = this.#node.for('open');
    const table = moduleTable(node, 'MessageQ');
    return routine(node.ipc, 'MessageQ.open', [name], 'reads', function* (thread) {
      return (yield* openName(thread, table, name, 'localFirst')) ?? 'E_NOTFOUND';
    });
  }

  /** Whoever frees a message needs the same heap under the same id. */
  registerHeap(heap: HeapBufMP | HeapMemMP, heapId: number): Call<'S_SUCCESS' | 'E_ALREADYEXISTS'> {
    const node = this.#node.for('registerHeap');
    const ref = node.refOf(heap, Heap, 'a heap');
    checkHeapId(node, heapId);
    return call(node.ipc, 'MessageQ.registerHeap', [heap, heapId], 'changes', (thread) =>
      thread.send(messagesOf(node), { type: 'registerHeap', heap: ref, heapId }),
    );
  }

  unregisterHeap(heapId: number): Call {
    const node = this.#node.for('unregisterHeap');
    checkHeapId(node, heapId);
    return call(node.ipc, 'MessageQ.unregisterHeap', [heapId], 'changes', (thread) =>
      thread.send(messagesOf(node), { type: 'unregisterHeap', heapId }),
    );
  }

  /** `size` counts the 40-byte header. A refusal is the heap's own. */
  alloc(heapId: number, size: number): Call<Message | HeapError> {
    const node = this.#node.for('alloc');
    const heap = heapFor(node, heapId);
    checkSize(size);
    return call(heap, 'MessageQ.alloc', [size], 'changes', (thread) =>
      thread.send(gateOf(heap), pass(messagesOf(node), { type: 'alloc', heapId, heap, size })),
    );
  }

  /**
   * Makes a message of a block, or of so many bytes of this processor's own memory, which cannot go
   * to another processor. It can be put, but not freed.
   */
  staticMsgInit(memory: Block | number): Message {
    const node = this.#node.for('staticMsgInit');
    const size = checkSize(memory instanceof Block ? memory.size : memory);
    const block = memory instanceof Block ? Block.pointerOf(memory) : undefined;
    if (block) node.core.checkAccess(block.node.ipc);
    else wholeNumber(size, HEADER_SIZE, MAX_REGION, 'the size of a static message');
    const type = 'staticMsgInit';
    return ask(currentThread(type), messagesOf(node), { type, block, size });
  }

  free(message: Message): Call {
    const node = this.#node.for('free');
    const { heapId } = envelopeFor(node, message);
    if (heapId === STATIC) {
      const problem = 'A message that staticMsgInit set up cannot be freed.';
      throw new MisuseError('A_cannotFreeStaticMsg', problem, 'Free its block to its own heap.');
    }
    const heap = heapFor(node, heapId);
    return call(heap, 'MessageQ.free', [message], 'changes', (thread) =>
      thread.send(gateOf(heap), pass(messagesOf(node), { type: 'free', heap, message })),
    );
  }

  /** It never waits for the reader. After `S_SUCCESS`, the message is no longer the caller's. */
  put(queueId: number, message: Message): Call<'S_SUCCESS' | 'E_FAIL'> {
    const node = this.#node.for('put');
    const envelope = envelopeFor(node, message);
    if (!isWholeIn(queueId, 0, 0xffff_ffff)) {
      const cure = "Pass what open gave once it had found the name, or a queue's queueId.";
      throw new MisuseError('A_invalidQueueId', `${show(queueId)} is not a queue id.`, cure);
    }
    recorded(() => checkHeader(envelope));
    return call(node.ipc, 'MessageQ.put', [queueId, message], 'changes', (thread) => {
      const event = { type: 'put', queueId, message } as const;
      if (queueId >>> 16 === node.self) thread.send(messagesOf(node), event);
      else thread.send(transportFor(node, queueId), event);
    });
  }
}

function checkHeader({ priority, msgId, replyQueue }: Envelope): void {
  oneOf(priority, PRIORITIES, 'the priority of a message');
  wholeNumber(msgId, 0, 0xffff, 'a msgId');
  wholeNumber(replyQueue ?? 0, 0, 0x7fff_ffff, 'a reply queue');
}

function envelopeFor(node: Node, message: Message): Envelope {
  if (!(message instanceof Message)) {
    const cure = 'alloc and get give the name of an error when they fail, so test what they give.';
    throw new MisuseError('A_invalidMsg', `${show(message)} is not a message.`, cure);
  }
  const envelope = Message.envelopeOf(message);
  if (envelope.node !== node) node.core.checkAccess(envelope.node.ipc);
  return envelope;
}

function checkSize(size: number): number {
  return wholeNumber(size, HEADER_SIZE, 0xffff_ffff, 'the size of a message, with its header');
}

function checkHeapId({ settings: { numHeaps } }: Node, heapId: number): void {
  if (isWholeIn(heapId, 0, numHeaps - 1)) return;
  const cure = `Use 0 to ${numHeaps - 1}, or raise numHeaps.`;
  throw new MisuseError('A_heapIdInvalid', `There is no heap id ${show(heapId)}.`, cure);
}

function heapFor(node: Node, heapId: number): HeapRef {
  const heap = recorded(() => messagesOf(node).record.heaps[heapId]);
  if (heap) return heap;
  checkHeapId(node, heapId);
  throw new MisuseError(
    'A_heapIdInvalid',
    `No heap is registered under the id ${heapId} on ${node.core.id}.`,
    'Call messageQ.registerHeap with the same heap and id on each processor that allocates or frees.',
  );
}
