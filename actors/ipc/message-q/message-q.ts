import type { OrVoid } from '../status.js';
import { MisuseError, ModelError, show } from '../../../base/errors.js';
import { notModelled } from '../../../base/not-modelled.js';
import type { Duration } from '../../../base/time.js';
import type { HeapError } from '../../../streams/ipc/events.js';
import { Event } from '../../kernel/event.js';
import { Semaphore } from '../../kernel/semaphore.js';
import { Swi } from '../../kernel/swi.js';
import {
  argsOf,
  call,
  currentThread,
  NO_ARGS,
  query,
  request,
  routine,
  step,
  timeoutOf,
  type Call,
} from '../../runtime/call.js';
import { Handle } from '../../runtime/handle.js';
import { recorded } from '../../runtime/history.js';
import {
  checkOptions,
  isWholeIn,
  oneOf,
  wholeNumber,
  word,
  type ObjectOptions,
} from '../../runtime/options.js';
import { pass } from '../gate-mp/sections.js';
import { heapRefOf, sendInGate, type AnyHeap } from '../heap/calls.js';
import type { HeapRef } from '../heap/heap.js';
import { passModuleGate, useLocalMemory } from '../local-gates.js';
import { Block, targetOf } from '../memory/block.js';
import { openName } from '../name-server/lookup.js';
import { checkIsName, moduleTable } from '../name-server/table.js';
import type { Node, ProcessorRef } from '../node.js';
import { MAX_REGION } from '../settings.js';
import { ask } from '../steps.js';
import { HEADER_SIZE, Message, PRIORITIES, STATIC, type Envelope } from './message.js';
import { FIRST_INDEX, indexOf, messagesOf } from './messages.js';
import { countOf, type MessageQData, type QueueRef, type Signal } from './queue.js';
import { transportFor } from './transport.js';

/**
 * What a queue signals at each put, in place of a semaphore of its own. With a Swi or an Event, `get`
 * never waits: the reader runs in that Swi, or pends on that Event.
 */
export type Synchronizer = Semaphore | Swi | { readonly event: Event; readonly eventId?: number };

export interface MessageQParams extends ObjectOptions {
  /** One of the first `numReservedEntries`, so that others need no name to find it. */
  readonly queueIndex?: number;
  readonly synchronizer?: Synchronizer;
}

type CreateError = 'E_nameFailed' | 'E_maxReached' | 'E_indexNotAvailable';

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
  delete<Result extends OrVoid<'S_SUCCESS'> = 'S_SUCCESS'>(): Call<Result> {
    const queue = this.ref;
    const { node } = queue.settings;
    return routine(queue, 'delete', NO_ARGS, 'neutral', function* (thread) {
      passModuleGate(thread, node, 'MessageQ', 'MessageQ_delete');
      yield* useLocalMemory(thread, node, 'MessageQ_delete');
      return yield* step<Result>('changes', () =>
        thread.send(messagesOf(node), { type: 'deleteQueue', queue }),
      );
    });
  }
}

/** `dsp.messageQ`. */
export class MessageQModule {
  readonly #node: Node;

  /** @internal */
  constructor(node: Node) {
    this.#node = node;
  }

  create(name?: string, params: MessageQParams = {}): Call<MessageQ | CreateError> {
    const node = this.#node.for('create');
    const table = moduleTable(node, 'MessageQ');
    const { synchronizer, ...options } = checkOptions(
      params,
      ['queueIndex', 'synchronizer', 'findings'],
      'a MessageQ',
    );
    const signal = synchronizer === undefined ? undefined : signalOf(node, synchronizer);
    wholeNumber(options.queueIndex ?? 0, 0, 0xffff, 'a queueIndex');
    if (name !== undefined) checkIsName(name);
    return routine(node.ipc, 'MessageQ.create', argsOf(name), 'neutral', function* (thread) {
      passModuleGate(thread, node, 'MessageQ', 'MessageQ_create');
      yield* useLocalMemory(thread, node, 'MessageQ_create');
      return yield* step<MessageQ | CreateError>('changes', () => {
        const event = { type: 'createQueue', table, name, options, signal };
        const made = ask<QueueRef | string>(thread, messagesOf(node), event);
        thread.reply(typeof made === 'string' ? made : new MessageQ(made));
      });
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

  /** An open holds nothing, so all that TI's code does is to spoil the caller's copy of the id. */
  close(queueId: number): Call<'S_SUCCESS'> {
    const node = this.#node.for('close');
    return call(node.ipc, 'MessageQ.close', [checkQueueId(queueId)], 'neutral', (thread) =>
      thread.reply('S_SUCCESS'),
    );
  }

  /** The id of a queue that has, or will have, a reserved index. It asks nobody. */
  openQueueId(queueIndex: number, processor: ProcessorRef): number {
    return (
      (this.#node.idOf(processor) << 16) |
      (wholeNumber(queueIndex, 0, 0xffff - FIRST_INDEX, 'a queueIndex') + FIRST_INDEX)
    );
  }

  /** The id of the processor that a queue is on. */
  getProcId(queueId: number): number {
    return checkQueueId(queueId) >>> 16;
  }

  getQueueIndex(queueId: number): number {
    return indexOf(checkQueueId(queueId));
  }

  /** Whoever frees a message needs the same heap under the same id. */
  registerHeap(heap: AnyHeap, heapId: number): Call<'S_SUCCESS' | 'E_ALREADYEXISTS'> {
    const node = this.#node.for('registerHeap');
    const ref = heapRefOf(node, heap);
    checkHeapId(node, heapId);
    return call(node.ipc, 'MessageQ.registerHeap', [heap, heapId], 'changes', (thread) =>
      thread.send(messagesOf(node), { type: 'registerHeap', heap: ref, heapId }),
    );
  }

  unregisterHeap<Result extends OrVoid<'S_SUCCESS'> = 'S_SUCCESS'>(heapId: number): Call<Result> {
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
      sendInGate(thread, heap, pass(messagesOf(node), { type: 'alloc', heapId, heap, size })),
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
    if (block) node.core.checkAccess(targetOf(block));
    else wholeNumber(size, HEADER_SIZE, MAX_REGION, 'the size of a static message');
    const type = 'staticMsgInit';
    return ask(currentThread(type), messagesOf(node), { type, block, size });
  }

  free<Result extends OrVoid<'S_SUCCESS'> = 'S_SUCCESS'>(message: Message): Call<Result> {
    const node = this.#node.for('free');
    const { heapId } = envelopeFor(node, message);
    if (heapId === STATIC) {
      const problem = 'A message that staticMsgInit set up cannot be freed.';
      throw new MisuseError('A_cannotFreeStaticMsg', problem, 'Free its block to its own heap.');
    }
    const heap = heapFor(node, heapId);
    return call(heap, 'MessageQ.free', [message], 'changes', (thread) =>
      sendInGate(thread, heap, pass(messagesOf(node), { type: 'free', heap, message })),
    );
  }

  /** It never waits for the reader. After `S_SUCCESS`, the message is no longer the caller's. */
  put(queueId: number, message: Message): Call<'S_SUCCESS' | 'E_FAIL'> {
    const node = this.#node.for('put');
    const envelope = envelopeFor(node, message);
    checkQueueId(queueId);
    recorded(() => checkHeader(envelope));
    return call(node.ipc, 'MessageQ.put', [queueId, message], 'changes', (thread) => {
      const event = { type: 'put', queueId, message } as const;
      if (queueId >>> 16 === node.self) thread.send(messagesOf(node), event);
      else thread.send(transportFor(node, queueId), event);
    });
  }

  /** @deprecated Not modelled. */
  setPutHookFxn(..._args: unknown[]): never {
    throw notModelled('MessageQ_setPutHookFxn', 'hooks');
  }

  /** @deprecated Not modelled. */
  setFreeHookFxn(..._args: unknown[]): never {
    throw notModelled('MessageQ_setFreeHookFxn', 'hooks');
  }

  /** @deprecated Not modelled. */
  setMsgTrace(..._args: unknown[]): never {
    throw notModelled('MessageQ_setMsgTrace', 'hooks');
  }

  /** @deprecated Not modelled. */
  registerTransport(..._args: unknown[]): never {
    throw notModelled('MessageQ_registerTransport', 'transports');
  }

  /** @deprecated Not modelled. */
  unregisterTransport(..._args: unknown[]): never {
    throw notModelled('MessageQ_unregisterTransport', 'transports');
  }

  /** @deprecated Not modelled. */
  registerTransportId(..._args: unknown[]): never {
    throw notModelled('MessageQ_registerTransportId', 'transports');
  }

  /** @deprecated Not modelled. */
  unregisterTransportId(..._args: unknown[]): never {
    throw notModelled('MessageQ_unregisterTransportId', 'transports');
  }

  /** @deprecated Not modelled. */
  getTransportId(..._args: unknown[]): never {
    throw notModelled('MessageQ_getTransportId', 'transports');
  }

  /** @deprecated Not modelled. */
  setTransportId(..._args: unknown[]): never {
    throw notModelled('MessageQ_setTransportId', 'transports');
  }
}

function checkQueueId(queueId: number): number {
  if (isWholeIn(queueId, 0, 0xffff_ffff)) return queueId;
  const cure = "Pass what open gave once it had found the name, or a queue's queueId.";
  throw new MisuseError('A_invalidQueueId', `${show(queueId)} is not a queue id.`, cure);
}

function signalOf({ core }: Node, given: Synchronizer): Signal {
  if (given instanceof Semaphore || given instanceof Swi) {
    core.checkAccess(given.ref);
    return { to: given.ref, event: { type: 'post' }, canBlock: given instanceof Semaphore };
  }
  const { event, eventId = 1 } = Object(given) as Exclude<Synchronizer, Semaphore | Swi>;
  if (!(event instanceof Event))
    throw new ModelError(
      `${show(given)} is not a synchronizer.`,
      'Pass a semaphore, a Swi, or { event, eventId }.',
    );
  core.checkAccess(event.ref);
  return {
    to: event.ref,
    event: { type: 'post', bits: word(eventId, 'an eventId') },
    canBlock: false,
  };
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
