import type { ThreadRef } from '../../runtime/call.js';
import type { PlainSpec } from '../../runtime/definition.js';
import type { Ref, Self } from '../../runtime/ref.js';
import type { Pass } from '../gate-mp/gate-mp.js';
import { checkAlive, gatedHandlers, type GatedTypes } from '../gated/object.js';
import { peekAt, readAt, STAMP_WORD, writeAt } from '../memory/shared-object.js';
import { HOLDER, HOLDER_ID, LIBRARYS, QUEUED, SIZE } from '../memory/side-table.js';

/** An allocated block, as the side table has it. */
export interface BlockInfo {
  /** From the start of the heap's buffer. */
  readonly offset: number;
  readonly size: number;
  /** The processor that holds it, or that must receive it. */
  readonly holder: string;
  /** `library` is the memory of a connection, a gate or another heap. */
  readonly use: 'held' | 'queued' | 'library';
}

export interface HeapData {
  totalSize: number;
  used: number;
  /** In address order. What lies between them is free. */
  blocks: BlockInfo[];
}

/** TI's `Memory_Stats`. */
export interface HeapStats {
  readonly totalSize: number;
  readonly totalFreeSize: number;
  readonly largestFreeSize: number;
}

/** It is answered with a `Block`, or with the name of a refusal. */
export type Alloc = {
  readonly type: 'alloc';
  readonly size: number;
  readonly align: number;
  readonly flags: number;
};

export type Free = {
  readonly type: 'free';
  /** From the start of the region. */
  readonly block: number;
  readonly size: number;
  /** Of the reference that is freed, or -1 for a bare address. */
  readonly serial: number;
  readonly flags: number;
};

/** Blocks of one size, from `start` up to `end`. Its own words count from `words` in the heap's header. */
export interface Bucket {
  readonly start: number;
  readonly end: number;
  readonly blockSize: number;
  readonly align: number;
  readonly words: number;
}

export interface HeapShape {
  /** Of its buffer. */
  readonly start: number;
  /** In address order. A first-fit heap has none. */
  readonly buckets: readonly Bucket[];
  readonly isExact: boolean;
  readonly tracksPeak: boolean;
}

/** A local heap runs a section inside its own gate, if it has one. */
type LocalPass = Pass & { readonly isUnprotected?: boolean };

export interface HeapTypes {
  readonly settings: GatedTypes['settings'] &
    HeapShape & { readonly size: number; readonly mayBorrow?: boolean };
  /** `user` is the thread that is half way through a call of a HeapMem's. */
  readonly record: GatedTypes['record'] & { user?: ThreadRef | undefined };
  readonly view: HeapData;
  readonly event:
    | GatedTypes['event']
    | LocalPass
    | { readonly type: 'finish'; readonly section: LocalPass }
    /** The rest come from inside its gate. */
    | Alloc
    | Free
    | { readonly type: 'getStats' | 'getExtendedStats' | 'getBlocks' | 'restore' }
    | { readonly type: 'reclaim'; readonly holder: string };
}

export type HeapRef = Ref<HeapTypes>;
export type HeapSelf = Self<HeapTypes>;

/** The words that every heap has, after its stamp and its gate. */
export const HEAP = { SIZE: 8, HEAD: 12, USED: 16 };
/** A bucket's first block that was never handed out, by which creating one is O(1). */
export const UNUSED = 24;

/** The most that a size or an address can be. */
export const MAX_SIZE = 0xffff_ffff;

/** What the definitions of all heaps share. */
export const heapSpec = {
  initial: ({ stamp }) => ({ opens: 0, stamp }),
  view(self, limit) {
    const { settings } = self;
    const used = peekAt(settings, HEAP.USED);
    return { totalSize: settings.size, used, blocks: blocksOf(self, limit) };
  },
  on: {
    alloc: decideIfAlive,
    free: decideIfAlive,
    getBlocks(self, _, thread: ThreadRef) {
      self.send(thread, { type: 'reply', value: listBlocks(self, thread) });
    },
    reclaim(self, { holder }, thread: ThreadRef) {
      const held = listBlocks(self, thread).filter((block) => block.holder === holder);
      const lost = held.filter(({ use }) => use !== 'library');
      for (const { offset, size } of lost) {
        const block = self.settings.start + offset;
        decideIfAlive(self, { type: 'free', block, size, serial: -1, flags: 0 }, thread);
      }
      self.send(thread, { type: 'reply', value: lost.length });
    },
    ...gatedHandlers,
    // It tells every later user that the heap is gone, and its blocks with it.
    erase(self, _, thread: ThreadRef) {
      const { start, region } = self.settings;
      for (const { offset } of blocksOf(self, Infinity))
        region.sideTable.strikeOut(thread, start + offset);
      writeAt(self.settings, thread, STAMP_WORD, 0);
    },
  },
} satisfies Omit<PlainSpec<HeapTypes>, 'kind'>;

export function listBlocks(self: HeapSelf, thread: ThreadRef): BlockInfo[] {
  const { start, region } = self.settings;
  checkAlive(self, thread);
  readAt(self.settings, thread, HEAP.USED);
  const blocks = blocksOf(self, Infinity);
  for (const { offset } of blocks) region.sideTable.read(thread, start + offset, HOLDER);
  return blocks;
}

function decideIfAlive(self: HeapSelf, event: Alloc | Free, thread: ThreadRef): void {
  checkAlive(self, thread);
  self.raise(event, thread);
}

function blocksOf({ settings, record }: HeapRef, limit: number): BlockInfo[] {
  const { node, region, start, buckets } = settings;
  const blocks: BlockInfo[] = [];
  if (peekAt(settings, STAMP_WORD) !== record.stamp) return blocks;
  const spans = buckets.map(
    (bucket) => [bucket.start, peekAt(settings, bucket.words + UNUSED)] as const,
  );
  for (const [from, end] of spans.length > 0 ? spans : [[start, start + settings.size] as const]) {
    for (let at = from; at < end && blocks.length < limit;) {
      const [size, word] = [region.sideTable.peek(at, SIZE), region.sideTable.peek(at, HOLDER)];
      if (word !== 0) {
        const use = word & LIBRARYS ? 'library' : word & QUEUED ? 'queued' : 'held';
        blocks.push({ offset: at - start, size, holder: node.nameOf((word & HOLDER_ID) - 1), use });
      }
      at += Math.max(size, region.line);
    }
  }
  return blocks;
}
