import type { Call } from '../../runtime/call.js';
import type { Thread } from '../../runtime/call.js';
import { layOutGate } from '../gate-mp/layout.js';
import { GateMPActor } from '../gate-mp/gate-mp.js';
import { HeapMemActor } from '../heap/heap-mem-mp.js';
import { connectionOf, DEFAULT_GATE, LOCKS_IN_USE, markOf, PAIRS } from '../layout.js';
import type { Node } from '../node.js';
import type { Region } from '../memory/region.js';
import { privately, writeWord } from '../steps.js';

/**
 * Anyone may be at work on its marks with the owner, so each of those takes a step. Nobody touches
 * the others before it is attached to the owner.
 */
export function* resetMarks(node: Node): Call {
  const { self, size, core, regions } = node;
  const { memory } = node.region(0);
  yield* privately(node, (thread) => {
    for (const region of regions) {
      const isLost = region?.options.survivesReset === false && region.owner === self;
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
  node.defaultGate = new GateMPActor(node, thread, place, 'default').share(thread, true);
}

export function createRegionHeaps(node: Node, thread: Thread): void {
  for (const region of heapRegionsOf(node, node.self)) {
    const place = { region, offset: region.reserved };
    HeapMemActor.layOut(node, thread, place, region.len - region.reserved, undefined);
    region.heap = new HeapMemActor(node, thread, place, `SR${region.id}`).share(thread, true);
  }
}

/** Opens what `owner` made at its start. */
export function openDefaults(node: Node, owner: number, thread: Thread): void {
  if (owner === node.owner && !node.defaultGate) {
    const place = { region: node.region(0), offset: DEFAULT_GATE };
    node.defaultGate = new GateMPActor(node, thread, place, 'default').share(thread, false);
  }
  for (const region of heapRegionsOf(node, owner)) {
    const place = { region, offset: region.reserved };
    region.heap ??= new HeapMemActor(node, thread, place, `SR${region.id}`).share(thread, false);
  }
}

/** Closes what `owner` made at its start, or deletes it if that is this processor. */
export function dropDefaults(node: Node, owner: number, thread: Thread): void {
  for (const region of heapRegionsOf(node, owner)) {
    if (owner === node.self) region.heap?.erase(thread);
    region.heap?.unshare(thread, false);
    region.heap = undefined;
  }
  if (owner !== node.owner) return;
  node.defaultGate?.unshare(thread, false);
  node.defaultGate = undefined;
}

function heapRegionsOf({ regions }: Node, owner: number): Region[] {
  return regions.filter((region): region is Region => region?.owner === owner && region.hasHeap);
}
