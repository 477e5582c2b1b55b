import { briefly, listOf, MOST_LISTED } from '../../base/errors.js';
import { storedMap, storedSet, type StoredMap, type StoredSet } from '../../base/stored-map.js';
import type { Intentions } from '../analyses/intentions.js';
import type { ThreadTable } from '../analyses/threads.js';
import type { BootStatus } from '../boot-status.js';
import type { Bus } from '../bus.js';
import type { EventOf } from '../events.js';
import type { FindingSite, Problem } from '../finding.js';
import { plural } from '../report/text.js';
import type { SharedObject, SharedObjects } from './shared-objects.js';

/** Where one allocated block is. */
export interface BlockLocation {
  readonly alloc: EventOf<'heapAlloc'>;
  /** The thread that had it last. */
  holder: string;
  /** Set from its put until its get. */
  put: EventOf<'messagePut'> | undefined;
  /** It has travelled as a message, so the events show every change of hands. */
  isMessage: boolean;
}

export interface QueueRecord {
  readonly id: string;
  /** The thread that got from it last, or else its creator. */
  reader: string;
  /** The thread that put to it last. */
  writer: string | undefined;
}

const REFUSALS = {
  E_sizeTooLarge: 'Ask for no more than the block size, or use a heap of larger blocks.',
  E_exactFail: 'An exact heap wants its block size as rounded up to the cache line.',
  E_alignTooLarge: "Blocks are aligned to the region's cache line, whatever the heap's align says.",
  E_size: 'Ask for no more than the largest block, or add a bucket of larger blocks.',
  E_noBlocksLeft: 'Free blocks sooner, or raise numBlocks.',
  E_memory:
    'Free blocks sooner, or enlarge the heap. An align of 0 never fits, except through memory.alloc.',
};

/** Follows every block and message. It reports leaks, lost messages and failed allocations. */
export class Blocks {
  /** By queue id. */
  readonly queues: StoredMap<number, QueueRecord>;
  /** The threads that have allocated, freed, put or got anything. */
  readonly handlers: StoredSet<string>;
  private readonly blocks: StoredMap<number, BlockLocation>;
  private readonly queuesById: StoredMap<string, QueueRecord>;
  /** By thread: whether it got a message before it put any. */
  private readonly getsFirst: StoredMap<string, boolean>;
  private readonly refusals: StoredMap<string, Problem>;

  constructor(
    private readonly bus: Bus,
    private readonly threads: ThreadTable,
    private readonly objects: SharedObjects,
    private readonly bootStatusOf: (processor: string) => BootStatus,
  ) {
    this.queues = storedMap(bus.store, 'writers', ({ id, writer }) => ({ id, writer }));
    this.queuesById = storedMap(bus.store, 'readers', ({ reader }) => reader);
    this.handlers = storedSet(bus.store, 'block handlers');
    this.blocks = storedMap(bus.store, 'blocks', ({ alloc, holder, put, isMessage }) => ({
      alloc: [alloc.object, alloc.thread, alloc.isLibrary],
      holder,
      put: put && [put.thread, put.queueId],
      isMessage,
    }));
    this.refusals = storedMap(bus.store);
    this.getsFirst = storedMap(bus.store);
    const { blocks, handlers, queues, queuesById, getsFirst } = this;
    bus.on('heapAlloc', (alloc) => {
      blocks.set(alloc.block, { alloc, holder: alloc.thread, put: undefined, isMessage: false });
      if (!alloc.isLibrary) handlers.add(alloc.thread);
    });
    bus.on('heapFree', ({ block, thread }) => {
      blocks.delete(block);
      handlers.add(thread);
    });
    bus.on('messagePut', (put) => {
      const block = blocks.get(put.block);
      const queue = queues.get(put.queueId);
      if (queue) queue.writer = put.thread;
      handlers.add(put.thread);
      if (!getsFirst.has(put.thread)) getsFirst.set(put.thread, false);
      if (!block) return;
      block.put = put;
      block.isMessage = true;
    });
    bus.on('messageGet', ({ object, block, thread }) => {
      queuesById.get(object)!.reader = thread;
      if (!getsFirst.has(thread)) getsFirst.set(thread, true);
      this.take(block, thread);
    });
    bus.on('blockTake', ({ block, thread }) => this.take(block, thread));
    bus.on('queueCreate', ({ object: id, thread, queueId }) => {
      const queue = { id, reader: thread, writer: undefined };
      queues.set(queueId, queue);
      queuesById.set(id, queue);
    });
    bus.on('delete', ({ object }) => this.deleteQueue(object));
    bus.on('heapRefuse', (event) => this.refuse(event));
    bus.on('halt', ({ processor }) => {
      for (const { alloc } of [...blocks.values()])
        if (this.heapOf(alloc).home === processor) blocks.delete(alloc.block);
    });
    bus.on('ipcUnshare', ({ object, isDelete }) => {
      const heap = objects.get(object);
      if (heap.id !== object) return;
      const left = this.in(heap);
      this.reportLeaks(left, isDelete ? `when it was deleted` : 'when its owner stopped');
      for (const { alloc } of left) blocks.delete(alloc.block);
    });
  }

  queue(id: string | undefined): QueueRecord | undefined {
    return id === undefined ? undefined : this.queuesById.get(id);
  }

  /** It answers, and does not ask. */
  isServer(thread: string): boolean {
    return this.getsFirst.get(thread) === true;
  }

  in(heap: SharedObject): BlockLocation[] {
    return [...this.blocks.values()].filter(({ alloc }) => this.heapOf(alloc) === heap);
  }

  /** The thread that has to act before the block can come back. */
  keeperOf({ holder, put }: BlockLocation): string | undefined {
    return put ? this.queues.get(put.queueId)?.reader : holder;
  }

  /** "3 are held by dsp.filter and 1 is queued on arm.MessageQ:done". */
  describe(heap: SharedObject): string {
    const places = countBy(this.in(heap), ({ alloc, holder, put }) => {
      if (alloc.isLibrary && heap.home !== undefined) return "the kernel's, for tasks' stacks";
      if (alloc.isLibrary) return "IPC's own (connections, gates and heaps)";
      return put ? `queued on ${this.queueOf(put)}` : `held by ${holder}`;
    });
    const parts = [...places].map(([place, { length }]) => {
      return `${plural(length, 'block')} ${length === 1 ? 'is' : 'are'} ${place}`;
    });
    return parts.length > 0 ? briefly(parts) : 'none of it is allocated';
  }

  close(
    isFinished: boolean,
    explained: StoredSet<string>,
    intentions: Intentions | undefined,
  ): void {
    const { bootStatusOf } = this;
    if (this.blocks.size === 0) return;
    const all = [...this.blocks.values()];
    const lost = all.filter(({ put }) => put && (isFinished || bootStatusOf(put.to) === 'crashed'));
    this.reportUndelivered(lost.filter((block) => !explained.has(this.keeperOf(block) ?? '')));
    // What a task that still waits has allocated is in use, not lost.
    const isOrphan = ({ put, holder, alloc }: BlockLocation): boolean => {
      const { wait, isRunnable } = this.threads.get(holder);
      return (
        !put &&
        !wait &&
        !isRunnable &&
        !alloc.isLibrary &&
        !intentions?.keeps(alloc.object, alloc.block)
      );
    };
    if (isFinished) this.reportLeaks(all.filter(isOrphan), 'at the end');
  }

  private take(pointer: number, thread: string): void {
    const block = this.blocks.get(pointer);
    this.handlers.add(thread);
    if (!block) return;
    block.holder = thread;
    block.put = undefined;
  }

  private deleteQueue(id: string): void {
    const queue = this.queuesById.get(id);
    if (!queue) return;
    const isIn = ({ put }: BlockLocation): boolean => this.queues.get(put?.queueId ?? -1) === queue;
    const lost = [...this.blocks.values()].filter(isIn);
    this.reportUndelivered(lost, ' before the queue was deleted');
    this.queuesById.delete(id);
  }

  private refuse({ object, thread, size, error, free }: EventOf<'heapRefuse'>): void {
    const key = `${object}\n${thread}\n${error}`;
    let problem = this.refusals.get(key);
    if (!problem) {
      const heap = this.objects.get(object);
      const pieces = error === 'E_memory' ? ` ${free} bytes are free in all.` : '';
      problem = {
        kind: 'allocation-failed',
        id: error,
        threads: [thread],
        objects: [heap.id],
        message: `${heap.id} refused ${thread} ${size} bytes with ${error}: ${this.describe(heap)}.${pieces}`,
        cure: REFUSALS[error],
      };
      this.refusals.set(key, problem);
    }
    this.bus.report(problem);
  }

  private reportLeaks(blocks: readonly BlockLocation[], when: string): void {
    const own = blocks.filter(({ alloc }) => !alloc.isLibrary);
    for (const [heap, leaked] of countBy(own, ({ alloc }) => this.heapOf(alloc).id)) {
      const stories = countBy(leaked, ({ alloc: { thread }, holder }) =>
        holder === thread ? thread : `${thread} and last held by ${holder}`,
      );
      const parts = [...stories].map(([who, { length }]) => `${length} allocated by ${who}`);
      const bytes = leaked.reduce((sum, { alloc }) => sum + alloc.size, 0);
      this.bus.report({
        kind: 'leak',
        threads: [...new Set(leaked.map(({ alloc }) => alloc.thread))],
        objects: [heap],
        sites: sitesOf(leaked.map(({ alloc }) => alloc)),
        message: `${heap} still had ${plural(leaked.length, 'block')} (${bytes} bytes) out ${when}: ${briefly(parts)}.`,
        cure: "Free each block on every path. If it is meant to stay, give the heap { findings: { leak: 'allow' } }.",
      });
    }
  }

  private reportUndelivered(blocks: readonly BlockLocation[], when: string = ''): void {
    for (const [queue, lost] of countBy(blocks, ({ put }) => this.queueOf(put!))) {
      const puts = lost.map(({ put }) => put!);
      const isReaderDown = this.bootStatusOf(puts[0]!.to) === 'crashed';
      const threads = [...new Set(puts.map(({ thread }) => thread))];
      this.bus.report({
        kind: 'undelivered-message',
        time: puts[0]!.time,
        threads,
        objects: [queue],
        sites: sitesOf(puts),
        message: `${listOf(threads)} put ${plural(puts.length, 'message')} to ${queue} that nobody got${when}.`,
        cure: isReaderDown
          ? 'The processor of the reader is down. Have the writer learn of that, and stop putting.'
          : 'Have the reader drain its queue before it ends. Deleting a queue does not free its messages.',
      });
    }
  }

  private heapOf({ object }: EventOf<'heapAlloc'>): SharedObject {
    return this.objects.get(object);
  }

  private queueOf({ queueId, to }: EventOf<'messagePut'>): string {
    return this.queues.get(queueId)?.id ?? to;
  }
}

function countBy<Item>(items: readonly Item[], keyOf: (item: Item) => string): Map<string, Item[]> {
  const groups = new Map<string, Item[]>();
  for (const item of items) {
    const key = keyOf(item);
    if (groups.has(key)) groups.get(key)!.push(item);
    else groups.set(key, [item]);
  }
  return groups;
}

function sitesOf(events: readonly EventOf<'heapAlloc' | 'messagePut'>[]): FindingSite[] {
  const sites = new Map<string, FindingSite>();
  for (const { site, thread } of events) {
    if (site) sites.set(`${thread}\n${site.file}:${site.line}`, { ...site, thread });
  }
  return [...sites.values()].slice(0, MOST_LISTED);
}
