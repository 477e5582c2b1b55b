import { MisuseError } from '../../../base/errors.js';
import type { Call, Thread } from '../../runtime/call.js';
import { ONLY, regions } from '../directory.js';
import { gates } from '../gate-mp/gate-mp.js';
import { layOutGate } from '../gate-mp/layout.js';
import { defaultGateOf, defaultGates } from '../gate-mp/sections.js';
import { DEFAULT_GATE_NAME, openDefaultGate, shareGate } from '../gate-mp/sharing.js';
import {
  createRegionHeap,
  dropRegionHeap,
  heapRegionsOf,
  openRegionHeap,
  regionHeapOf,
  unopenedRegionsOf,
} from '../heap/region-heaps.js';
import { connectionOf, DEFAULT_GATE, LOCKS_IN_USE, markOf, PAIRS } from '../layout.js';
import { pointerTo } from '../memory/placement.js';
import { unshare } from '../memory/shared-object.js';
import { moduleTable, refusalOf } from '../name-server/table.js';
import type { Node } from '../node.js';
import { privately, writeWord } from '../steps.js';
import { forgetConfig } from './config.js';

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
  const [region, table] = [node.region(0), moduleTable(node, 'GateMP')];
  if (refusalOf(table, DEFAULT_GATE_NAME)) {
    const problem = `${node.core.id} has no room for the name of the default gate, so TI's Ipc_start fails.`;
    throw new MisuseError('E_maxReached', problem, 'Raise maxRuntimeEntries by one.');
  }
  const remoteProtect = node.size === 1 ? 'NONE' : 'SYSTEM';
  for (let offset = LOCKS_IN_USE.SYSTEM; offset < PAIRS; offset += 4) {
    const isTaken = offset === LOCKS_IN_USE.SYSTEM && remoteProtect === 'SYSTEM';
    region.memory.write(thread, offset, isTaken ? 1 : 0);
  }
  const place = { region, offset: DEFAULT_GATE };
  layOutGate(node, thread, place, { localProtect: 'TASKLET', remoteProtect, lock: 0 });
  defaultGates.set(thread, node, ONLY, shareGate(node, thread, place, 'default', true));
  thread.send(table, { type: 'add', name: DEFAULT_GATE_NAME, value: pointerTo(place) });
}

export function createRegionHeaps(node: Node, thread: Thread): void {
  for (const region of heapRegionsOf(node))
    if (region.owner === node.self && !regionHeapOf(node, region.id))
      createRegionHeap(node, thread, region);
  for (let remote = 0; remote < node.size; remote++) forgetConfig(node, thread, remote);
}

/**
 * Opens the default gate, and every heap of another's that is not open yet, whoever the remote is.
 * As in TI's code, the outcome is that of the last region.
 */
export function openDefaults(node: Node, thread: Thread): 'S_SUCCESS' | 'E_NOTFOUND' {
  if (!defaultGateOf(node)) defaultGates.set(thread, node, ONLY, openDefaultGate(node, thread));
  const opened = unopenedRegionsOf(node).map((region) => openRegionHeap(node, thread, region));
  return opened.at(-1) === false ? 'E_NOTFOUND' : 'S_SUCCESS';
}

/** Closes what `owner` has made, or deletes it if that is this processor. */
export function dropDefaults(node: Node, owner: number, thread: Thread): void {
  for (const region of heapRegionsOf(node))
    if (region.owner === owner) dropRegionHeap(node, thread, region, false);
  forgetConfig(node, thread, owner);
  const gate = defaultGateOf(node);
  if (owner !== node.owner || !gate) return;
  if (owner !== node.self) thread.send(gate, { type: 'close' });
  else {
    thread.send(moduleTable(node, 'GateMP'), { type: 'remove', name: DEFAULT_GATE_NAME });
    unshare(thread, gates, gate, thread, false);
  }
  defaultGates.set(thread, node, ONLY, undefined);
}
