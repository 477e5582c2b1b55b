import type { OrVoid } from '../status.js';
import { MisuseError } from '../../../base/errors.js';
import { hex } from '../../../streams/report/text.js';
import { call, currentThread, type Call, type Thread } from '../../runtime/call.js';
import { recorded } from '../../runtime/history.js';
import { wholeNumber, word } from '../../runtime/options.js';
import { regions } from '../directory.js';
import { HeapMemMP } from '../heap/handles.js';
import {
  createRegionHeap,
  dropRegionHeap,
  openRegionHeap,
  regionHeapOf,
} from '../heap/region-heaps.js';
import { passHeapGate } from '../local-gates.js';
import type { Node } from '../node.js';
import { checkRegion, type RegionOptions } from '../settings.js';
import { Block } from './block.js';
import { setHolder } from './holder.js';
import { placeOf } from './placement.js';
import { checkRegionId, refuseOverlap, Region } from './region.js';
import { HOLDER, LIBRARYS, SERIAL } from './side-table.js';

/** A valid entry of one processor's table. */
export interface RegionEntry {
  readonly name: string | undefined;
  readonly base: number;
  readonly len: number;
  /** A processor's id. */
  readonly owner: number;
  readonly cacheEnable: boolean;
  readonly cacheLineSize: number;
  readonly createHeap: boolean;
}

const NULL_SRPTR = 0xffff_ffff;

/** `dsp.sharedRegion`. None but `blockAt` needs `yield*`. */
export class SharedRegion {
  readonly INVALIDREGIONID = 0xffff;
  readonly #node: Node;

  /** @internal */
  constructor(node: Node) {
    this.#node = node;
  }

  getNumRegions(): number {
    return this.#node.settings.numEntries;
  }

  /** The region in which an address lies, or `INVALIDREGIONID`. */
  getId(address: number): number {
    return this.#node.for('getId').regionAt(address)?.id ?? this.INVALIDREGIONID;
  }

  getIdByName(name: string): number {
    const all = regions.all(this.#node.for('getIdByName'));
    return all.find((each) => each.options.name === name)?.id ?? this.INVALIDREGIONID;
  }

  /** Nothing, for an entry that is not valid. */
  getEntry(id: number): RegionEntry | undefined {
    const region = this.#find(id, 'getEntry');
    if (!region) return undefined;
    const { base, len, owner, line: cacheLineSize, hasHeap: createHeap } = region;
    const { name, cacheEnable = true } = region.options;
    return { name, base, len, owner, cacheEnable, cacheLineSize, createHeap };
  }

  /** The same. It is a copy, so to change an entry, use `setEntry`. */
  getEntryPtr(id: number): RegionEntry | undefined {
    return this.getEntry(id);
  }

  /** TI's defaults for an entry, to which `setEntry` needs an `id`, a `base`, a `len` and `isValid` added. */
  entryInit(): Omit<RegionOptions, 'id'> {
    return { owner: 0, cacheEnable: true, cacheLineSize: 128, createHeap: true, isValid: false };
  }

  getCacheLineSize(id: number): number {
    return this.#node.for('getCacheLineSize').region(id).options.cacheLineSize ?? 128;
  }

  isCacheEnabled(id: number): boolean {
    return this.#node.for('isCacheEnabled').region(id).options.cacheEnable ?? true;
  }

  /** Whether an SRPtr differs from an address. With one processor it does not. */
  translateEnabled(): boolean {
    return this.#node.translates;
  }

  /** The SRPtr of null. */
  invalidSRPtr(): number {
    return this.#node.translates ? NULL_SRPTR : 0;
  }

  /** Nothing, until a `start`, an `attach` or `setEntry` has made or opened it. */
  getHeap(id: number): HeapMemMP | undefined {
    const heap = this.#find(id, 'getHeap') && regionHeapOf(this.#node, id);
    return heap && new HeapMemMP(heap, { as: 'region' });
  }

  /** The portable form of an address. 0 stands for null. */
  getSRPtr(address: number, id: number = this.getId(address)): number {
    const node = this.#node.for('getSRPtr');
    if (!node.translates) return word(address, 'an address');
    if (address === 0) return NULL_SRPTR;
    const region = id === this.INVALIDREGIONID ? undefined : this.#find(id, 'getSRPtr');
    if (region?.contains(address)) return (region.pointerBase | (address - region.base)) >>> 0;
    throw new MisuseError(
      id === this.INVALIDREGIONID ? 'A_idTooLarge' : 'A_addrOutOfRange',
      `${hex(word(address, 'an address'))} is not in ${region ? `region ${id}` : 'a shared region'} of ${node.core.id}.`,
      'Only an address in a shared region means anything to another processor.',
    );
  }

  /** This processor's address for a portable pointer. */
  getPtr(srPtr: number): number {
    const node = this.#node.for('getPtr');
    const pointer = word(srPtr, 'an SRPtr');
    if (!node.translates) return pointer;
    if (pointer === NULL_SRPTR) return 0;
    const { region, offset } = placeOf(node, pointer | 0);
    return region.base + offset;
  }

  /**
   * Adds an entry to this processor's table. The region's owner creates its heap in this call, and
   * any other opens that. If it is not there yet, it gives `E_FAIL`, and the entry stays invalid.
   */
  setEntry<Result extends OrVoid<'S_SUCCESS' | 'E_FAIL'> = 'S_SUCCESS' | 'E_FAIL'>(
    entry: RegionOptions,
  ): Result;
  setEntry(entry: RegionOptions): 'S_SUCCESS' | 'E_FAIL' {
    checkRegion(entry);
    const node = this.#node.for('setEntry');
    const earlier = this.#find(entry.id, 'setEntry');
    if (earlier) {
      const { id, base = earlier.base, len = earlier.len } = entry;
      refuseOverlap({ id, base, len }, regions.all(node));
      const problem = `Region ${id} is valid already on ${node.core.id}.`;
      throw new MisuseError('A_alreadyExists', problem, 'Clear that entry first.');
    }
    if (entry.isValid === false) return 'S_SUCCESS';
    return atOnce(node, 'setEntry', (thread) => {
      const region = new Region(node, regions.all(node), entry);
      if (region.hasHeap) {
        passHeapGate(thread, node, 'SharedRegion_setEntry');
        if (region.owner === node.self) createRegionHeap(node, thread, region);
        else if (!openRegionHeap(node, thread, region)) return 'E_FAIL';
      }
      regions.set(thread, node, entry.id, region);
      node.core.runtime.changes++;
      return 'S_SUCCESS';
    });
  }

  /** The region's owner deletes its heap, and any other processor closes it. */
  clearEntry<Result extends OrVoid<'S_SUCCESS'> = 'S_SUCCESS'>(id: number): Result;
  clearEntry(id: number): 'S_SUCCESS' {
    const node = this.#node.for('clearEntry');
    const region = this.#find(id, 'clearEntry');
    if (id === 0)
      throw new MisuseError(
        'A_region0Clear',
        'Region 0 cannot be cleared.',
        'IPC itself needs it.',
      );
    return atOnce(node, 'clearEntry', (thread) => {
      if (regionHeapOf(node, id)) passHeapGate(thread, node, 'SharedRegion_clearEntry');
      if (region) dropRegionHeap(node, thread, region, true);
      regions.set(thread, node, id, undefined);
      return 'S_SUCCESS';
    });
  }

  /** The bytes at an address. If a block starts there, this processor becomes its holder. */
  blockAt(address: number, size: number): Call<Block> {
    const node = this.#node.for('blockAt');
    const { bus } = node;
    const region = node.regionAround(address);
    const { sideTable } = region;
    const offset = address - region.base;
    wholeNumber(size, 0, region.len - offset, `the size of a block at ${hex(address)}`);
    if (offset % 4 !== 0 || offset < region.reserved) {
      const problem = `${hex(address)} is not on a word boundary, or belongs to IPC itself.`;
      throw new MisuseError('A_invArgument', problem, 'Pass an address that alloc gave.');
    }
    return call(this.#node.ipc, 'SharedRegion.blockAt', [address], 'neutral', (thread) => {
      // Whoever was given the address has been given the block.
      node.memory.cover();
      const holder = offset % region.line === 0 ? sideTable.read(thread, offset, HOLDER) : 0;
      const isBlock = holder !== 0 && !(holder & LIBRARYS);
      const serial = isBlock ? sideTable.read(thread, offset, SERIAL) : -1;
      thread.reply(new Block({ node, region, offset, serial }, size));
      if (!isBlock) return;
      setHolder(thread, region, offset, node.self + 1);
      const block = region.pointerBase + offset;
      bus.publish({ type: 'blockTake', time: bus.now, thread: thread.id, block });
    });
  }

  #find(id: number, name: string): Region | undefined {
    const node = this.#node.for(name);
    return regions.get(node, checkRegionId(node, id));
  }
}

/** Does a job on shared memory for a call that takes no step of its own, as part of the thread's next. */
function atOnce<const Result>(node: Node, name: string, job: (thread: Thread) => Result): Result {
  const thread = currentThread(name);
  return recorded(() => {
    node.memory.cover();
    return job(thread);
  });
}
