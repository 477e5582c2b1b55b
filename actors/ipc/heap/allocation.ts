import { MisuseError } from '../../../base/errors.js';
import type { HeapError } from '../../../streams/ipc/events.js';
import { hex } from '../../../streams/report/text.js';
import type { Call } from '../../runtime/call.js';
import { wholeNumber } from '../../runtime/options.js';
import { inGate } from '../gate-mp/sections.js';
import { gateOf, regionHeaps } from '../gated/object.js';
import type { Block } from '../memory/block.js';
import { misaligned, regionFor, type Place, type SharedParams } from '../memory/placement.js';
import { LIBRARYS } from '../memory/side-table.js';
import type { Space } from '../memory/space.js';
import type { Node } from '../node.js';
import type { HeapRef } from './heap.js';

// The memory of the library's own structures, which comes from a region's heap.

/** Finds `size` bytes for a new object, or nothing if the region is full. */
export function* placeFor(
  node: Node,
  params: SharedParams,
  size: number,
  align: number = 0,
): Call<Place | undefined> {
  const region = regionFor(node, params);
  if (params.sharedAddr === undefined) return yield* allocateIn(node, region.id, size, align);
  const address = wholeNumber(params.sharedAddr, 0, 0xffff_ffff, 'sharedAddr');
  const offset = address - region.base;
  const line = Math.max(region.line, align);
  if (address % line !== 0) throw misaligned(address, { id: region.id, line });
  if (offset >= region.reserved && offset + size <= region.len) return { region, offset };
  throw new MisuseError(
    'A_addrNotInSharedRegion',
    `${size} bytes at ${hex(address)} are not all within the usable part of region ${region.id}.`,
    'Ask sharedMemReq how much the object needs, and leave room for that.',
  );
}

export function* allocateIn(
  node: Node,
  regionId: number,
  size: number,
  align: number = 0,
): Call<Place | undefined> {
  const region = node.region(regionId);
  const heap = regionHeaps.get(node, regionId) as HeapRef | undefined;
  if (!heap) {
    throw new MisuseError(
      'A_noHeap',
      `Region ${regionId} has no heap on ${node.core.id}.`,
      region.hasHeap
        ? `Its owner, ${node.nameOf(region.owner)}, makes it in ipc.start() or setEntry, and the others open it in an attach or in setEntry.`
        : 'Give it createHeap, or pass a sharedAddr.',
    );
  }
  const alloc = {
    type: 'alloc',
    size,
    align: Math.max(region.line, align),
    flags: LIBRARYS,
  } as const;
  const block: Block | HeapError = yield* inGate(gateOf(heap), heap, alloc);
  return typeof block === 'string' ? undefined : { region, offset: block.address - region.base };
}

export function* releaseIn(
  node: Node,
  { region, offset: block }: Place<Space>,
  size: number,
): Call {
  const heap = regionHeaps.get(node, region.id) as HeapRef | undefined;
  if (heap)
    yield* inGate(gateOf(heap), heap, { type: 'free', block, size, serial: -1, flags: LIBRARYS });
}
