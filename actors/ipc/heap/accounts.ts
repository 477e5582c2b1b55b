import type { BlockRecord } from '../../../machines/ipc/heap.js';
import type { HeapError } from '../../../streams/ipc/events.js';
import { hex } from '../../../streams/report/text.js';
import type { ThreadRef } from '../../runtime/call.js';
import type { Effects } from '../../runtime/definition.js';
import { Block } from '../memory/block.js';
import { peekAt, writeAt } from '../memory/shared-object.js';
import { HOLDER, LIBRARYS, SERIAL, SIZE, STAMP } from '../memory/side-table.js';
import { noteCacheUse } from '../memory/space.js';
import { HEAP, type Alloc, type Free, type HeapSelf, type HeapTypes } from './heap.js';

// How every heap accounts for a block: in the side table, to the caller and in events.

export function recordOf(self: HeapSelf, freed: Omit<Free, 'type'>, by: ThreadRef): BlockRecord {
  const { sideTable } = self.settings.region;
  const { block, serial, flags } = freed;
  if (sideTable.read(by, block, STAMP) !== self.record.stamp) return 'unknown';
  const holder = sideTable.read(by, block, HOLDER);
  if (holder === 0) return 'free';
  if ((holder & LIBRARYS) !== flags) return 'unknown';
  return serial < 0 || serial === sideTable.read(by, block, SERIAL) ? 'allocated' : 'reissued';
}

/** `size` is what the block takes, which may be more than was asked for. */
export function handOut(
  self: HeapSelf,
  { size: asked, flags }: Omit<Alloc, 'type'>,
  thread: ThreadRef,
  offset: number,
  size: number,
): void {
  const { bus, settings } = self;
  const { node, region } = settings;
  region.sideTable.write(thread, offset, SIZE, size);
  region.sideTable.write(thread, offset, STAMP, self.record.stamp);
  region.sideTable.write(thread, offset, HOLDER, (node.self + 1) | flags);
  const serial = region.sideTable.read(thread, offset, SERIAL);
  const used = addUsed(self, thread, size);
  bus.subscribers.heapAlloc?.next({
    type: 'heapAlloc',
    time: bus.now,
    object: self.id,
    thread: thread.id,
    block: region.pointerBase + offset,
    size,
    used,
    isLibrary: flags !== 0,
    site: thread.callSite,
  });
  noteCacheUse(thread, { region, offset }, size, 'alloc');
  self.send(thread, { type: 'reply', value: new Block({ node, region, offset, serial }, asked) });
}

export function takeBack(self: HeapSelf, by: ThreadRef, offset: number, size: number): void {
  const { bus, id: object, settings } = self;
  const thread = by.id;
  const block = settings.region.pointerBase + offset;
  settings.region.sideTable.strikeOut(by, offset);
  noteCacheUse(by, { region: settings.region, offset }, size, 'free');
  const used = addUsed(self, by, -size);
  bus.subscribers.heapFree?.next({
    type: 'heapFree',
    time: bus.now,
    object,
    thread,
    block,
    size,
    used,
  });
}

export function refuse(self: HeapSelf, thread: ThreadRef, size: number, error: HeapError): void {
  const { bus, settings } = self;
  bus.publish({
    type: 'heapRefuse',
    time: bus.now,
    object: self.id,
    thread: thread.id,
    size,
    error,
    free: settings.size - peekAt(settings, HEAP.USED),
    site: thread.callSite,
  });
  self.send(thread, { type: 'reply', value: error, impact: 'reads' });
}

export const badFreeEffects = {
  reportDoubleFree({ bus, id, settings: { region } }, { block }: Free, by: ThreadRef) {
    const isReissued = region.sideTable.peek(block, HOLDER) !== 0;
    bus.report({
      kind: 'double-free',
      threads: [by.id],
      objects: [id],
      message: `${by.id} freed ${hex(region.base + block)} to ${id} a second time${isReissued ? ', after the block had been handed out again' : ''}. TI does not check, and would give one block to two users.`,
      cure: 'Free each block once. Whoever passes a block on gives up the right to free it.',
    });
  },
  reportForeignFree({ bus, id, settings: { region } }, { block }: Free, by: ThreadRef) {
    bus.report({
      kind: 'foreign-free',
      threads: [by.id],
      objects: [id],
      message: `${by.id} freed ${hex(region.base + block)}, which is not a block that ${id} handed out. TI does not check, and would corrupt the heap.`,
      cure: 'Free what alloc gave, to the heap that gave it. The call was ignored.',
    });
  },
} satisfies Effects<HeapTypes, string>;

function addUsed({ settings }: HeapSelf, thread: ThreadRef, size: number): number {
  const used = peekAt(settings, HEAP.USED) + size;
  writeAt(settings, thread, HEAP.USED, used);
  return used;
}
