import { MisuseError } from '../../../base/errors.js';
import { hex } from '../../../streams/report/text.js';
import type { ThreadRef } from '../../runtime/call.js';
import { definePlainObject } from '../../runtime/definition.js';
import { LocalMemory } from '../../runtime/local-memory.js';
import { wholeNumber, type ObjectOptions } from '../../runtime/options.js';
import type { Ref, Self, Types } from '../../runtime/ref.js';
import { Listing, ONLY } from '../directory.js';
import type { HeapRef } from '../heap/heap.js';
import { Block, isUsable, type Pointer } from '../memory/block.js';
import { SideTable } from '../memory/side-table.js';
import {
  checkEntryName,
  GROWS,
  moduleTable,
  refusalOf,
  type TableRef,
} from '../name-server/table.js';
import type { Node } from '../node.js';
import { change, giveUp, Message, newMessage, readHeader, STATIC } from './message.js';
import { messageQ, messageQSync, type QueueRef, type Signal } from './queue.js';

export type Put = { readonly type: 'put'; readonly queueId: number; readonly message: Message };

interface MessagesTypes extends Types {
  readonly settings: Node;
  readonly record: {
    /** By index; null where there is none. */
    readonly queues: (QueueRef | null)[];
    /** By heap id. */
    readonly heaps: Record<number, HeapRef>;
    made: number;
  };
  readonly event:
    | {
        readonly type: 'createQueue';
        readonly table: TableRef;
        readonly name: string | undefined;
        readonly options: ObjectOptions & { readonly queueIndex?: number | undefined };
        readonly signal: Signal | undefined;
      }
    | { readonly type: 'deleteQueue'; readonly queue: QueueRef }
    | { readonly type: 'registerHeap'; readonly heap: HeapRef; readonly heapId: number }
    | { readonly type: 'unregisterHeap'; readonly heapId: number }
    | { readonly type: 'staticMsgInit'; readonly block: Pointer | undefined; readonly size: number }
    /** These two come from inside the heap's gate. */
    | {
        readonly type: 'alloc';
        readonly heap: HeapRef;
        readonly heapId: number;
        readonly size: number;
      }
    | { readonly type: 'free'; readonly heap: HeapRef; readonly message: Message }
    /** To a queue of this processor. */
    | Put;
}

export const FIRST_INDEX = 0x80;
const MAX_QUEUES = 0xff00;

const modules = /* @__PURE__ */ new Listing<Ref<MessagesTypes>>('messages');

/** The MessageQ module of one processor. */
const messages = /* @__PURE__ */ definePlainObject<MessagesTypes>({
  kind: 'messages',
  initial: () => ({ queues: [], heaps: {}, made: 0 }),
  stateOf: ({ record }, store) => [
    record.queues,
    record.heaps,
    store.dependencies.has('figures') && record.made,
  ],
  on: {
    created: (self) => modules.set(self, self.settings, ONLY, self),
    createQueue(self, { table, name, options, signal }, by: ThreadRef) {
      const { bus, settings: node, record } = self;
      const index = indexFor(self, options.queueIndex);
      if (typeof index === 'string') return self.send(by, { type: 'reply', value: index });
      if (name !== undefined) checkEntryName(table, name);
      while (record.queues.length <= index) record.queues.push(null);
      if (name !== undefined && refusalOf(table, name))
        return self.send(by, { type: 'reply', value: 'E_nameFailed' });
      wholeNumber(index + 1, 1, MAX_QUEUES, "the number of a processor's queues");
      const queueId = (node.self << 16) | (index + FIRST_INDEX);
      const origin = node.originOf('MessageQ', name ?? hex(index + FIRST_INDEX), options);
      const queue = node.create(
        signal ? messageQSync : messageQ,
        origin,
        { node, queueId, name, signal },
        by,
      );
      record.queues[index] = queue;
      const [object, thread] = [queue.id, by.id];
      bus.publish({ type: 'queueCreate', time: bus.now, object, thread, queueId });
      if (name !== undefined) self.forward(table, { type: 'add', name, value: queueId }, by);
      self.send(by, { type: 'reply', value: queue });
    },
    deleteQueue(self, { queue }, thread: ThreadRef) {
      const { node, name, queueId } = queue.settings;
      self.forward(queue, { type: 'delete' }, thread);
      if (name !== undefined)
        self.forward(moduleTable(node, 'MessageQ'), { type: 'remove', name }, thread);
      self.record.queues[indexOf(queueId)] = null;
      node.core.runtime.remove(queue);
      self.send(thread, { type: 'reply', value: 'S_SUCCESS' });
    },
    registerHeap(self, { heap, heapId }, thread: ThreadRef) {
      const { heaps } = self.record;
      self.send(thread, { type: 'reply', value: heaps[heapId] ? 'E_ALREADYEXISTS' : 'S_SUCCESS' });
      heaps[heapId] ??= heap;
    },
    unregisterHeap(self, { heapId }, thread: ThreadRef) {
      Reflect.deleteProperty(self.record.heaps, heapId);
      self.send(thread, { type: 'reply', value: 'S_SUCCESS' });
    },
    staticMsgInit(self, { block, size }, thread: ThreadRef) {
      const value = newMessage(block ?? ownMemory(self, size), size, STATIC, newNumber(self));
      self.send(thread, { type: 'reply', value });
    },
    alloc(self, { heap, heapId, size }, thread: ThreadRef) {
      const { line: align } = heap.settings.region;
      self.forward(heap, { type: 'alloc', size, align, flags: 0 }, thread);
      const { result: block } = thread.record;
      if (!(block instanceof Block)) return;
      const value = newMessage(Block.pointerOf(block), size, heapId, newNumber(self));
      self.send(thread, { type: 'reply', value });
    },
    free(self, { heap, message }, thread: ThreadRef) {
      const envelope = Message.envelopeOf(message);
      const { size, serial } = envelope;
      self.send(thread, { type: 'reply', value: 'S_SUCCESS' });
      if (envelope.fate === 'put') return void isUsable(envelope, thread, 'freed');
      const block = message.address - heap.settings.region.base;
      self.forward(heap, { type: 'free', block, size, serial, flags: 0 }, thread);
      change(envelope, 'fate', 'freed');
    },
    put(self, { queueId, message }, thread: ThreadRef) {
      const [queue, envelope] = [localQueue(self.settings, queueId), Message.envelopeOf(message)];
      const isOwn = isUsable(envelope, thread, 'put');
      if (isOwn) {
        giveUp(thread, envelope, queueId);
        const received = readHeader(thread, self.settings, envelope.region, envelope.offset);
        self.forward(queue, { type: 'put', message: received }, thread);
      }
      self.send(thread, { type: 'reply', value: isOwn ? 'S_SUCCESS' : 'E_FAIL' });
    },
  },
});

export function messagesOf(node: Node): Ref<MessagesTypes> {
  return modules.get(node, ONLY) ?? node.createHidden(messages, '(MessageQ)', node);
}

/** The queue of this processor that an id names. */
export function localQueue(node: Node, queueId: number): QueueRef {
  const queue = messagesOf(node).record.queues[indexOf(queueId)];
  if (queue) return queue;
  const { numReservedEntries, maxRuntimeEntries: most } = node.settings;
  const hasSlot =
    indexOf(queueId) >= 0 && indexOf(queueId) < (most < GROWS ? most : numReservedEntries);
  throw new MisuseError(
    queue === null || hasSlot ? 'A_invalidObj' : 'A_invalidQueueId',
    `A message was put to the queue ${hex(queueId)}, which ${node.core.id} ${queue === null ? 'has deleted, or has yet to create' : 'has not created'}.`,
    'Take the id from open, and delete a queue only once its writers have stopped.',
  );
}

function indexFor(
  { record: { queues }, settings: node }: Self<MessagesTypes>,
  wanted: number | undefined,
): number | 'E_indexNotAvailable' | 'E_maxReached' {
  const { numReservedEntries, maxRuntimeEntries } = node.settings;
  if (wanted !== undefined)
    return wanted < numReservedEntries && !queues[wanted] ? wanted : 'E_indexNotAvailable';
  let index = numReservedEntries;
  while (queues[index]) index++;
  return index < maxRuntimeEntries ? index : 'E_maxReached';
}

export function indexOf(queueId: number): number {
  return (queueId & 0xffff) - FIRST_INDEX;
}

function newNumber({ record, settings }: Self<MessagesTypes>): number {
  return ((record.made++ & 0x3f_ffff) << 8) | settings.self;
}

/** Memory that no other processor can reach. */
function ownMemory({ record, settings: node }: Self<MessagesTypes>, size: number): Pointer {
  const { id, runtime } = node.core;
  const own = new LocalMemory(runtime.platform.chooser, undefined, runtime.store);
  const memory = own.segment(`${id}'s static message ${record.made}`, size);
  const sideTable = new SideTable(own, memory.name, 0, 8);
  const region = { id: -1, base: 0, len: size, line: 8, memory, sideTable, pointerBase: -1 };
  return { node, region, offset: 0, serial: -1 };
}
