import { MisuseError, show } from '../../../base/errors.js';
import type { HeapError } from '../../../streams/ipc/events.js';
import type { Duration } from '../../../base/time.js';
import { argsOf, call, NO_ARGS, query, routine, timeoutOf, type Call } from '../../runtime/call.js';
import { Handle } from '../../runtime/handle.js';
import { checkOptions, isWholeIn, oneOf, wholeNumber } from '../../runtime/options.js';
import type { ObjectOptions } from '../../runtime/options.js';
import { LocalMemory } from '../../runtime/local-memory.js';
import { Block, isUsable, type Span } from '../memory/block.js';
import { Heap, type HeapBufMP, type HeapMemMP } from '../heap/handles.js';
import type { HeapActor } from '../heap/heap.js';
import { Ledger } from '../memory/ledger.js';
import { QueueActor, type MessageQData } from './queue.js';
import { HEADER_SIZE, Message, newNumber, PRIORITIES, STATIC, type Parcel } from './message.js';
import { moduleTable } from '../name-server/table.js';
import type { Node } from '../node.js';
import { MAX_REGION } from '../settings.js';
import type { Station } from '../station.js';
import { put } from './transport.js';

const MAX_QUEUES = 0xff00;

/** The reader's end of a queue. Writers need only its `queueId`. */
export class MessageQ extends Handle<MessageQData> {
  readonly #queue: QueueActor;

  /** @internal */
  constructor(queue: QueueActor) {
    super(queue);
    this.#queue = queue;
  }

  get queueId(): number {
    return this.#queue.queueId;
  }

  /** The next message: the urgent ones newest first, then the high ones, then the normal ones. */
  get(timeout?: Duration): Call<Message | 'E_TIMEOUT' | 'E_UNBLOCKED'> {
    const queue = this.#queue;
    const ticks = timeoutOf(timeout, 'get');
    return call(queue, 'get', argsOf(timeout), 'changes', (thread) => queue.get(thread, ticks));
  }

  count(): Call<number> {
    return query(this.#queue, 'count', () => this.#queue.count);
  }

  /** Wakes the reader with `E_UNBLOCKED`. The queue should not be used afterwards. */
  unblock(): Call {
    const queue = this.#queue;
    return call(queue, 'unblock', NO_ARGS, 'changes', (thread) => queue.tell('unblock', thread));
  }

  /** It neither frees the messages that are queued nor tells the writers. */
  delete(): Call {
    const queue = this.#queue;
    const { node, label } = queue;
    return call(queue, 'delete', NO_ARGS, 'changes', (thread) => {
      queue.tell('delete', thread);
      if (label !== undefined) moduleTable(node, 'MessageQ').remove(thread, label);
      node.queues[queue.index] = null;
      node.core.runtime.remove(queue);
    });
  }
}

/** `dsp.messageQ`. */
export class MessageQModule {
  readonly #station: Station;

  /** @internal */
  constructor(station: Station) {
    this.#station = station;
  }

  create(name?: string, options: ObjectOptions = {}): Call<MessageQ | 'E_nameFailed'> {
    const node = this.#station.nodeFor('create');
    const table = moduleTable(node, 'MessageQ');
    checkOptions(options, ['findings'], 'a MessageQ');
    if (name !== undefined) table.checkName(name);
    return call(this.#station.actor, 'MessageQ.create', argsOf(name), 'changes', (thread) => {
      if (name !== undefined && !table.admits(name)) return thread.reply('E_nameFailed');
      const { bus, queues } = node;
      const index = queues.includes(null) ? queues.indexOf(null) : queues.length;
      wholeNumber(index + 1, 1, MAX_QUEUES, "the number of a processor's queues");
      const queue = (queues[index] = node.add(new QueueActor(node, index, name, options), thread));
      const { id: object, queueId } = queue;
      bus.hears.queueCreate?.next({
        type: 'queueCreate',
        time: bus.now,
        object,
        thread: thread.id,
        queueId,
      });
      if (name !== undefined) table.add(thread, name, queueId);
      thread.reply(new MessageQ(queue));
    });
  }

  /** Gives the queue's id. It asks this processor first, and does not wait for the name. */
  open(name: string): Call<number | 'E_NOTFOUND'> {
    const table = moduleTable(this.#station.nodeFor('open'), 'MessageQ');
    return routine(this.#station.actor, 'MessageQ.open', [name], 'reads', function* (thread) {
      return (yield* table.open(thread, name, 'localFirst')) ?? 'E_NOTFOUND';
    });
  }

  /** Whoever frees a message needs the same heap under the same id. */
  registerHeap(heap: HeapBufMP | HeapMemMP, heapId: number): Call<'S_SUCCESS' | 'E_ALREADYEXISTS'> {
    const node = this.#station.nodeFor('registerHeap');
    const actor = Heap.actorOf(heap, node);
    checkHeapId(node, heapId);
    return call(this.#station.actor, 'MessageQ.registerHeap', [heap, heapId], 'changes', (by) => {
      by.reply(node.messageHeaps[heapId] ? 'E_ALREADYEXISTS' : 'S_SUCCESS');
      node.messageHeaps[heapId] ??= actor;
    });
  }

  unregisterHeap(heapId: number): Call {
    const node = this.#station.nodeFor('unregisterHeap');
    checkHeapId(node, heapId);
    return call(this.#station.actor, 'MessageQ.unregisterHeap', [heapId], 'changes', () => {
      node.messageHeaps[heapId] = undefined;
    });
  }

  /** `size` counts the 40-byte header. A refusal is the heap's own. */
  alloc(heapId: number, size: number): Call<Message | HeapError> {
    const node = this.#station.nodeFor('alloc');
    const heap = heapFor(node, heapId);
    const { region } = heap;
    checkSize(size);
    return call(heap, 'MessageQ.alloc', [size], 'changes', (thread) =>
      heap.gate.section(thread, () => {
        const { block: offset, serial, error } = heap.alloc(thread, size, region.line);
        if (error) return error;
        const number = newNumber(node);
        return new Message({ node, region, offset, serial, fate: undefined, size, heapId, number });
      }),
    );
  }

  /**
   * Makes a message of a block, or of so many bytes of this processor's own memory, which cannot go
   * to another processor. It can be put, but not freed.
   */
  staticMsgInit(memory: Block | number): Message {
    const node = this.#station.nodeFor('staticMsgInit');
    const size = checkSize(memory instanceof Block ? memory.size : memory);
    const span = memory instanceof Block ? Block.spanOf(memory) : localSpan(node, size);
    node.core.checkAccess(span.node.station.actor);
    const { region, offset, serial } = span;
    const [heapId, number] = [STATIC, newNumber(node)];
    return new Message({ node, region, offset, serial, fate: undefined, size, heapId, number });
  }

  free(message: Message): Call {
    const node = this.#station.nodeFor('free');
    const parcel = parcelFor(node, message);
    if (parcel.heapId === STATIC) {
      const problem = 'A message that staticMsgInit set up cannot be freed.';
      throw new MisuseError('A_cannotFreeStaticMsg', problem, 'Free its block to its own heap.');
    }
    const heap = heapFor(node, parcel.heapId);
    const { region, offset, size, serial } = parcel;
    return call(heap, 'MessageQ.free', [message], 'changes', (thread) =>
      heap.gate.section(thread, () => {
        if (parcel.fate === 'put') return void isUsable(parcel, thread, 'freed');
        heap.free(thread, region.base + offset - heap.region.base, size, serial);
        parcel.fate = 'freed';
      }),
    );
  }

  /** It never waits for the reader. After `S_SUCCESS`, the message is no longer the caller's. */
  put(queueId: number, message: Message): Call<'S_SUCCESS' | 'E_FAIL'> {
    const node = this.#station.nodeFor('put');
    parcelFor(node, message);
    if (!isWholeIn(queueId, 0, 0xffff_ffff)) {
      const cure = "Pass what open gave once it had found the name, or a queue's queueId.";
      throw new MisuseError('A_invalidQueueId', `${show(queueId)} is not a queue id.`, cure);
    }
    const { priority, msgId, replyQueue } = Message.headerOf(message);
    oneOf(priority, PRIORITIES, 'the priority of a message');
    wholeNumber(msgId, 0, 0xffff, 'a msgId');
    wholeNumber(replyQueue ?? 0, 0, 0x7fff_ffff, 'a reply queue');
    return call(this.#station.actor, 'MessageQ.put', [queueId, message], 'changes', (thread) =>
      put(thread, node, queueId, message),
    );
  }
}

function localSpan(node: Node, size: number): Span {
  const { id, runtime } = node.core;
  const own = new LocalMemory(runtime.platform.chooser);
  const len = wholeNumber(size, HEADER_SIZE, MAX_REGION, 'the size of a static message');
  const memory = own.segment(`${id}'s static message ${node.messagesMade}`, len);
  const ledger = new Ledger(own, { id: -1, len: 0, line: 8 });
  return {
    node,
    region: { id: -1, base: 0, memory, ledger, pointerBase: -1 },
    offset: 0,
    serial: -1,
  };
}

function parcelFor(node: Node, message: Message): Parcel {
  if (!(message instanceof Message)) {
    const cure = 'alloc and get give the name of an error when they fail, so test what they give.';
    throw new MisuseError('A_invalidMsg', `${show(message)} is not a message.`, cure);
  }
  const parcel = Message.parcelOf(message);
  if (parcel.node !== node) node.core.checkAccess(parcel.node.station.actor);
  return parcel;
}

function checkSize(size: number): number {
  return wholeNumber(size, HEADER_SIZE, 0xffff_ffff, 'the size of a message, with its header');
}

function checkHeapId({ settings: { numHeaps } }: Node, heapId: number): void {
  if (isWholeIn(heapId, 0, numHeaps - 1)) return;
  const cure = `Use 0 to ${numHeaps - 1}, or raise numHeaps.`;
  throw new MisuseError('A_heapIdInvalid', `There is no heap id ${show(heapId)}.`, cure);
}

function heapFor(node: Node, heapId: number): HeapActor {
  const heap = node.messageHeaps[heapId];
  if (heap) return heap;
  checkHeapId(node, heapId);
  throw new MisuseError(
    'A_heapIdInvalid',
    `No heap is registered under the id ${heapId} on ${node.core.id}.`,
    'Call messageQ.registerHeap with the same heap and id on each processor that allocates or frees.',
  );
}
