import { MisuseError } from '../../../base/errors.js';
import { hex } from '../../../streams/report/text.js';
import { call, currentThread, type Call } from '../../runtime/call.js';
import { wholeNumber, word } from '../../runtime/options.js';
import { Block } from './block.js';
import { HeapMemMP } from '../heap/handles.js';
import { HOLDER, LIBRARYS, SERIAL } from './side-table.js';
import type { Node } from '../node.js';
import { placeOf } from './placement.js';
import { checkRegionId, Region } from './region.js';
import { checkRegion, type RegionOptions } from '../settings.js';
import { regions } from '../directory.js';
import { regionHeaps } from '../heap/heap.js';
import { recorded } from '../../runtime/history.js';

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

/** `dsp.sharedRegion`. All but `blockAt` only look at a table, so they need no `yield*`. */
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

  /** Nothing, until the region's owner has started or this processor is attached to it. */
  getHeap(id: number): HeapMemMP | undefined {
    const heap = this.#find(id, 'getHeap') && regionHeaps.get(this.#node, id);
    return heap && new HeapMemMP(heap);
  }

  /** The portable form of an address. 0 stands for null. */
  getSRPtr(address: number, id: number = this.getId(address)): number {
    const node = this.#node.for('getSRPtr');
    if (!translates(node)) return word(address, 'an address');
    if (address === 0) return NULL_SRPTR;
    const region = id === this.INVALIDREGIONID ? undefined : this.#find(id, 'getSRPtr');
    if (region?.contains(address)) return (region.pointerBase | (address - region.base)) >>> 0;
    throw new MisuseError(
      'A_addrOutOfRange',
      `${hex(word(address, 'an address'))} is not in ${region ? `region ${id}` : 'a shared region'} of ${node.core.id}.`,
      'Only an address in a shared region means anything to another processor.',
    );
  }

  /** This processor's address for a portable pointer. */
  getPtr(srPtr: number): number {
    const node = this.#node.for('getPtr');
    const pointer = word(srPtr, 'an SRPtr');
    if (!translates(node)) return pointer;
    if (pointer === NULL_SRPTR) return 0;
    const { region, offset } = placeOf(node, pointer | 0);
    return region.base + offset;
  }

  /** Adds an entry to this processor's table. Its heap comes with a later `start` or `attach`. */
  setEntry(entry: RegionOptions): void {
    checkRegion(entry);
    const node = this.#node.for('setEntry');
    if (this.#find(entry.id, 'setEntry')) {
      const problem = `Region ${entry.id} is valid already on ${node.core.id}.`;
      throw new MisuseError('A_alreadyExists', problem, 'Clear that entry first.');
    }
    if (entry.isValid === false) return;
    const region = recorded(() => new Region(node, regions.all(node), entry));
    regions.set(currentThread('setEntry'), node, entry.id, region);
  }

  clearEntry(id: number): void {
    const node = this.#node.for('clearEntry');
    checkRegionId(node, id);
    if (id === 0) {
      throw new MisuseError(
        'A_region0Clear',
        'Region 0 cannot be cleared.',
        'IPC itself needs it.',
      );
    }
    for (const list of [regions, regionHeaps])
      list.set(currentThread('clearEntry'), node, id, undefined);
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
      sideTable.write(thread, offset, HOLDER, node.self + 1);
      const block = region.pointerBase | offset;
      bus.publish({ type: 'blockTake', time: bus.now, thread: thread.id, block });
    });
  }

  #find(id: number, name: string): Region | undefined {
    const node = this.#node.for(name);
    return regions.get(node, checkRegionId(node, id));
  }
}

function translates({ settings, size }: Node): boolean {
  return settings.translate && size > 1;
}
