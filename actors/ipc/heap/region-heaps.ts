// The heap over a whole region, which IPC itself creates and opens. Each step must be covered.

import { MisuseError } from '../../../base/errors.js';
import type { Thread } from '../../runtime/call.js';
import { regions } from '../directory.js';
import { defaultGateOf } from '../gate-mp/sections.js';
import { openDefaultGate } from '../gate-mp/sharing.js';
import { closeWithGate } from '../gated/handle.js';
import { gatedObjects, regionHeaps, type GatedPlace } from '../gated/object.js';
import type { Region } from '../memory/region.js';
import { isStampOf, readAt, STAMP_WORD, unshare } from '../memory/shared-object.js';
import type { Node } from '../node.js';
import { heapMemMP } from './heap-mem-mp.js';
import type { HeapRef } from './heap.js';
import { layOutHeapMem, shareHeap } from './layout.js';

export function heapRegionsOf(node: Node): Region[] {
  return regions.all(node).filter(({ hasHeap }) => hasHeap);
}

export function regionHeapOf(node: Node, id: number): HeapRef | undefined {
  return regionHeaps.get(node, id) as HeapRef | undefined;
}

/** On the region's owner. */
export function createRegionHeap(node: Node, thread: Thread, region: Region): void {
  const gate = defaultGateOf(node);
  if (!gate) {
    throw new MisuseError(
      'A_nullPointer',
      `${node.core.id} owns region ${region.id}, and builds its heap before it has the default gate. TI does not check, and reads through a null pointer.`,
      `Let the owner of region 0 own it, or give it createHeap: false. Or leave it out of the table, and call sharedRegion.setEntry once ${node.core.id} has started and is attached to that owner.`,
    );
  }
  const place = { node, region, offset: region.reserved, gate };
  layOutHeapMem(thread, place, region.len - region.reserved);
  list(thread, place, true);
}

/** On any other processor. False if the owner has not made it. */
export function openRegionHeap(node: Node, thread: Thread, region: Region): boolean {
  const place = { node, region, offset: region.reserved };
  if (!isStampOf('HeapMemMP', readAt(place, thread, STAMP_WORD))) return false;
  const gate = openDefaultGate(node, thread);
  if (gate) list(thread, { ...place, gate }, false);
  return gate !== undefined;
}

/** The regions that others own, and whose heaps this processor has yet to open. */
export function unopenedRegionsOf(node: Node): Region[] {
  return heapRegionsOf(node).filter(
    ({ id, owner }) => owner !== node.self && !regionHeaps.get(node, id),
  );
}

/** The owner deletes it, and any other processor closes it. */
export function dropRegionHeap(
  node: Node,
  thread: Thread,
  { id, owner }: Region,
  isDelete: boolean,
): void {
  const heap = regionHeapOf(node, id);
  if (!heap) return;
  if (owner !== node.self) closeWithGate(thread, heap, heap.settings.gate!);
  else {
    thread.send(heap, { type: 'erase' });
    unshare(thread, gatedObjects, heap, thread, isDelete);
  }
  regionHeaps.set(thread, node, id, undefined);
}

function list(thread: Thread, place: GatedPlace, isCreator: boolean): void {
  const [{ node }, { id }] = [place, place.region];
  const heap = shareHeap(thread, heapMemMP, place, `SR${id}`, isCreator);
  thread.send(heap, { type: 'open' });
  regionHeaps.set(thread, node, id, heap);
}
