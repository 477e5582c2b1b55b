import { MisuseError, UNCHECKED } from '../../../base/errors.js';
import type { ThreadRef } from '../../runtime/call.js';
import type { PlainSpec } from '../../runtime/definition.js';
import type { Ref, Self } from '../../runtime/ref.js';
import { Listing } from '../directory.js';
import type { GateMPRef } from '../gate-mp/gate-mp.js';
import { needDefaultGate } from '../gate-mp/sections.js';
import { peekAt, readAt, STAMP_WORD, unshare, writeAt } from '../memory/shared-object.js';
import type { SharedSettings } from '../memory/shared-object.js';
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

export type HeapModuleName = 'HeapBufMP' | 'HeapMemMP';

export interface HeapTypes {
  readonly settings: SharedSettings & {
    readonly module: HeapModuleName;
    /** Its buffer. */
    readonly start: number;
    readonly size: number;
    /** As it was when this processor opened it. */
    readonly stamp: number;
    readonly ownGate?: GateMPRef | undefined;
    /** Of a HeapBufMP. For a HeapMemMP they are 0 and false. */
    readonly blockSize: number;
    readonly isExact: boolean;
  };
  /** `opens` counts those on this processor that are not yet closed. */
  readonly record: { opens: number; stamp: number };
  readonly view: HeapData;
  /** All but `open`, `close` and `erase` come from inside its gate. */
  readonly event:
    | Alloc
    | Free
    | { readonly type: 'getStats' | 'getExtendedStats' | 'getBlocks' | 'restore' }
    | { readonly type: 'reclaim'; readonly holder: string }
    | { readonly type: 'open' | 'close' | 'erase' };
}

export type HeapRef = Ref<HeapTypes>;
export type HeapSelf = Self<HeapTypes>;

/** The words that both kinds of heap start with. `GATE` is a pointer, or 0 for the default gate. */
export const HEAP = { GATE: 4, SIZE: 8, HEAD: 12, USED: 16 };
/** A HeapBufMP's first block that was never handed out, by which creating one is O(1). */
export const UNUSED = 24;

/** The most that a size or an address can be. */
export const MAX_SIZE = 0xffff_ffff;

export const heaps = /* @__PURE__ */ new Listing<HeapRef>('heaps');
export const regionHeaps = /* @__PURE__ */ new Listing<HeapRef>('regionHeaps');

/** What the definitions of both heaps share. */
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
    open: ({ record }) => void record.opens++,
    close(self, _, thread: ThreadRef) {
      const { record, settings } = self;
      if (record.opens === 0 || --record.opens > 0 || settings.params) return;
      if (settings.ownGate) self.forward(settings.ownGate, { type: 'close' }, thread);
      unshare(self, heaps, self, thread, false);
    },
    // It tells every later user that the heap is gone, and its blocks with it.
    erase(self, _, thread: ThreadRef) {
      const { start, region } = self.settings;
      for (const { offset } of blocksOf(self, Infinity))
        region.sideTable.strikeOut(thread, start + offset);
      writeAt(self.settings, thread, STAMP_WORD, 0);
    },
  },
} satisfies Omit<PlainSpec<HeapTypes>, 'kind'>;

export function gateOf({ settings }: HeapRef): GateMPRef {
  return settings.ownGate ?? needDefaultGate(settings.node);
}

export function checkAlive(self: HeapSelf, thread: ThreadRef): void {
  const { record, settings } = self;
  const stamp = readAt(settings, thread, STAMP_WORD);
  if (stamp === record.stamp) return;
  // A region's heap is the same object to its openers when the owner stops and starts again.
  if (stamp !== 0 && self === regionHeaps.get(settings.node, settings.region.id)) {
    record.stamp = stamp;
    return;
  }
  throw new MisuseError(
    UNCHECKED,
    `${self.id} is used after its creator deleted it, or stopped.`,
    'Let every other processor close it, or detach, first.',
  );
}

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
  const { node, region, start } = settings;
  const blocks: BlockInfo[] = [];
  if (peekAt(settings, STAMP_WORD) !== record.stamp) return blocks;
  const end = settings.blockSize > 0 ? peekAt(settings, UNUSED) : start + settings.size;
  for (let at = start; at < end && blocks.length < limit;) {
    const [size, word] = [region.sideTable.peek(at, SIZE), region.sideTable.peek(at, HOLDER)];
    if (word !== 0) {
      const use = word & LIBRARYS ? 'library' : word & QUEUED ? 'queued' : 'held';
      blocks.push({ offset: at - start, size, holder: node.nameOf((word & HOLDER_ID) - 1), use });
    }
    at += Math.max(size, region.line);
  }
  return blocks;
}
