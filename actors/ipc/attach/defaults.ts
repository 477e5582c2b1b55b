import type { Call, Thread } from '../../runtime/call.js';
import { ONLY, regions } from '../directory.js';
import { gates } from '../gate-mp/gate-mp.js';
import { layOutGate } from '../gate-mp/layout.js';
import { shareGate } from '../gate-mp/module.js';
import { defaultGateOf, defaultGates } from '../gate-mp/sections.js';
import { heaps, regionHeaps } from '../heap/heap.js';
import { layOutHeapMem, shareHeap } from '../heap/layout.js';
import { connectionOf, DEFAULT_GATE, LOCKS_IN_USE, markOf, PAIRS } from '../layout.js';
import type { Region } from '../memory/region.js';
import { unshare } from '../memory/shared-object.js';
import type { Node } from '../node.js';
import { privately, writeWord } from '../steps.js';

/**
 * Anyone may be at work on its marks with the owner, so each of those takes a step. Nobody touches
 * the others before it is attached to the owner.
 */
export function* resetMarks(node: Node): Call {
  const { self, size, core } = node;
  const { memory } = node.region(0);
  yield* privately(node, (thread) => {
    for (const region of regions.all(node)) {
      const isLost = region.options.survivesReset === false && region.owner === self;
      if (isLost && core.power.record.boots > 1) region.memory.wipe(thread);
    }
    for (let a = 0; a < size; a++) {
      for (let b = 0; b < size; b++) {
        if (a < b) memory.write(thread, connectionOf(a, b), 0);
        if (a !== b && a !== self && b !== self) memory.write(thread, markOf(a, b), 0);
      }
    }
  });
  for (let remote = 0; remote < size; remote++) {
    if (remote === self) continue;
    yield* writeWord(memory, markOf(self, remote), 0);
    yield* writeWord(memory, markOf(remote, self), 0);
  }
}

export function createDefaultGate(node: Node, thread: Thread): void {
  const region = node.region(0);
  const remoteProtect = node.size === 1 ? 'NONE' : 'SYSTEM';
  for (let offset = LOCKS_IN_USE.SYSTEM; offset < PAIRS; offset += 4) {
    const isTaken = offset === LOCKS_IN_USE.SYSTEM && remoteProtect === 'SYSTEM';
    region.memory.write(thread, offset, isTaken ? 1 : 0);
  }
  const place = { region, offset: DEFAULT_GATE };
  layOutGate(node, thread, place, { localProtect: 'TASKLET', remoteProtect, lock: 0 });
  shareDefaultGate(node, thread, true);
}

export function createRegionHeaps(node: Node, thread: Thread): void {
  for (const region of heapRegionsOf(node, node.self)) {
    layOutHeapMem(thread, { node, region, offset: region.reserved }, region.len - region.reserved);
    shareRegionHeap(node, thread, region, true);
  }
}

/** Opens what `owner` made at its start. */
export function openDefaults(node: Node, owner: number, thread: Thread): void {
  if (owner === node.owner && !defaultGateOf(node)) shareDefaultGate(node, thread, false);
  for (const region of heapRegionsOf(node, owner))
    if (!regionHeaps.get(node, region.id)) shareRegionHeap(node, thread, region, false);
}

/** Closes what `owner` made at its start, or deletes it if that is this processor. */
export function dropDefaults(node: Node, owner: number, thread: Thread): void {
  for (const { id } of heapRegionsOf(node, owner)) {
    const heap = regionHeaps.get(node, id);
    if (!heap) continue;
    if (owner === node.self) thread.send(heap, { type: 'erase' });
    unshare(thread, heaps, heap, thread, false);
    regionHeaps.set(thread, node, id, undefined);
  }
  const gate = defaultGateOf(node);
  if (owner !== node.owner || !gate) return;
  unshare(thread, gates, gate, thread, false);
  defaultGates.set(thread, node, ONLY, undefined);
}

function shareDefaultGate(node: Node, thread: Thread, isCreator: boolean): void {
  const place = { region: node.region(0), offset: DEFAULT_GATE };
  defaultGates.set(thread, node, ONLY, shareGate(node, thread, place, 'default', isCreator));
}

function shareRegionHeap(node: Node, thread: Thread, region: Region, isCreator: boolean): void {
  const [{ id }, place] = [region, { node, region, offset: region.reserved }];
  regionHeaps.set(thread, node, id, shareHeap(thread, 'HeapMemMP', place, `SR${id}`, isCreator));
}

function heapRegionsOf(node: Node, owner: number): Region[] {
  return regions.all(node).filter((region) => region.owner === owner && region.hasHeap);
}
