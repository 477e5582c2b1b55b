import { lateUse } from '../../actors/ipc/memory/block.js';
import type { Region } from '../../actors/ipc/memory/region.js';
import { HOLDER } from '../../actors/ipc/memory/side-table.js';
import type { ThreadRef } from '../../actors/runtime/call.js';
import { storedMap, type StoredMap } from '../../base/stored-map.js';
import type { Bus } from '../../streams/bus.js';
import type { EventOf } from '../../streams/events.js';

interface Extent {
  readonly size: number;
  /** How much of it is a message, once it has been put. */
  readonly messageSize: number;
  /** The processors that have put it, and have not got it back. */
  readonly senders: readonly string[];
}

/** A block's number is at least this if it is of a local heap. */
const FIRST_LOCAL = 2 ** 32;

const indexes = new WeakMap<Bus, SharedBlocks>();

export function blocksOf(bus: Bus): SharedBlocks {
  let blocks = indexes.get(bus);
  if (!blocks) indexes.set(bus, (blocks = new SharedBlocks(bus)));
  return blocks;
}

/** Tells which block of a shared heap a bare pointer points into, or last did. */
export class SharedBlocks {
  /** By the block's number in events. A freed block stays until its memory is handed out again. */
  private readonly extents: StoredMap<number, Extent>;

  constructor(private readonly bus: Bus) {
    this.extents = storedMap(bus.store, 'shared blocks', (extent) => extent);
    bus.on('heapAlloc', (event) => this.allocated(event));
    bus.on('messagePut', ({ block, from, size }) =>
      this.change(block, ({ senders }) => ({
        messageSize: size,
        senders: [...senders, from].sort(),
      })),
    );
    bus.on('messageGet', ({ block, thread }) =>
      this.change(block, ({ senders }) => ({
        senders: senders.filter((id) => !thread.startsWith(`${id}.`)),
      })),
    );
  }

  /** Reports a use after free or after put. The step must be covered. */
  isUsable(thread: ThreadRef, region: Region, offset: number, deed: string): boolean {
    const pointer = region.pointerBase + offset;
    const block = this.blockAround(pointer);
    if (block === undefined) return true;
    const start = block - region.pointerBase;
    const { messageSize, senders } = this.extents.get(block)!;
    const isFree = region.sideTable.read(thread, start, HOLDER) === 0;
    const wasPut = senders.includes(thread.core.id) && pointer < block + messageSize;
    if (!isFree && !wasPut) return true;
    this.bus.report(lateUse(thread.id, deed, region.base + start, wasPut ? 'put' : 'freed'));
    return false;
  }

  private allocated({ block, size, isLibrary }: EventOf<'heapAlloc'>): void {
    if (block >= FIRST_LOCAL) return;
    const { extents } = this;
    const from = this.blockAround(block) ?? block;
    for (const start of [...extents.keys()].filter((each) => each >= from && each < block + size))
      extents.delete(start);
    if (!isLibrary) extents.set(block, { size, messageSize: 0, senders: [] });
  }

  private change(block: number, changes: (extent: Extent) => Partial<Extent>): void {
    const extent = this.extents.get(block);
    if (extent) this.extents.set(block, { ...extent, ...changes(extent) });
  }

  private blockAround(pointer: number): number | undefined {
    let nearest = -Infinity;
    for (const start of this.extents.keys())
      if (start <= pointer && start > nearest) nearest = start;
    return pointer < nearest + (this.extents.get(nearest)?.size ?? 0) ? nearest : undefined;
  }
}
