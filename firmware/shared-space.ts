import { defaultGateOf } from '../actors/ipc/gate-mp/sections.js';
import { regions } from '../actors/ipc/directory.js';
import { declaredRegions, type Region } from '../actors/ipc/memory/region.js';
import { MultiCore } from '../actors/ipc/multi-core.js';
import type { Node } from '../actors/ipc/node.js';
import { call, currentThread, type Call, type Thread } from '../actors/runtime/call.js';
import { recorded } from '../actors/runtime/history.js';
import { MisuseError, UNCHECKED } from '../base/errors.js';
import { hex } from '../streams/report/text.js';
import type { MemoryRange } from './firmware.js';
import type { Program } from './program.js';
import { blocksOf, type SharedBlocks } from './shared/blocks.js';
import { bytesOf, readBytes, valueOf, writeBytes, type Span } from './shared/bytes.js';

/** On TI's devices with several cores, each has memory of its own below this address. */
const FIRST_GLOBAL = 0x0c00_0000;

/** Where those devices have shared memory. Taken for registers, each core would have a copy of its own. */
const USUAL_MEMORY: readonly MemoryRange[] = [
  { name: 'MSMCSRAM', base: FIRST_GLOBAL, len: 0x60_0000 },
  { name: 'DDR', base: 0x8000_0000, len: 0x2000_0000 },
];

interface Piece extends Span {
  readonly region: Region | undefined;
}

const spaces = new WeakMap<Program, SharedSpace>();

/** Ask for it in the builder first. */
export function sharedSpaceOf(program: Program): SharedSpace {
  let space = spaces.get(program);
  if (!space) spaces.set(program, (space = new SharedSpace(program)));
  return space;
}

/**
 * The memory that cores share, as one of them sees it: its shared regions, and the device's other
 * global memory. Addresses are unsigned.
 */
export class SharedSpace {
  private readonly node: Node;
  private readonly ranges: readonly MemoryRange[];
  private readonly blocks: SharedBlocks;
  /** A region's default place depends on how many processors the builder goes on to declare. */
  private extents: readonly Omit<MemoryRange, 'name'>[] | undefined = undefined;

  constructor({ cpu, firmware: { cores, memory } }: Program) {
    this.node = MultiCore.nodeOf(cpu);
    const given = memory.filter(({ base }) => base >= FIRST_GLOBAL);
    this.ranges = cores.length === 1 ? [] : given.length > 0 ? given : USUAL_MEMORY;
    this.blocks = blocksOf(this.node.bus);
  }

  contains(address: number, size: number): boolean {
    this.extents ??= [...Object.values(declaredRegions(this.node)), ...this.ranges];
    return this.extents.some(({ base, len }) => address >= base && address + size <= base + len);
  }

  /** One step, whatever the size. */
  *read(address: number, size: number): Call<Uint8Array> {
    const { ipc } = this.node.for('read');
    // A poll is known by its answers, so they are values and not arrays.
    const value = yield* call<number | string>(ipc, 'read', [address], 'reads', (thread) => {
      const pieces = this.piecesOf(address, size);
      this.isUsable(thread, pieces, 'read');
      thread.reply(valueOf(readBytes(thread, pieces)));
    });
    return bytesOf(value, size);
  }

  write(address: number, bytes: Uint8Array): Call {
    const { ipc } = this.node.for('write');
    const value = valueOf(bytes);
    const { length } = bytes;
    return call(ipc, 'write', [address, value], 'changes', (thread) => {
      const pieces = this.piecesOf(address, length);
      for (const piece of pieces) this.refuseLibraryMemory(piece);
      if (!this.isUsable(thread, pieces, 'wrote')) return;
      if (!writeBytes(thread, pieces, bytesOf(value, length))) thread.impact = 'neutral';
    });
  }

  /** For bytes that the running thread owns, such as a message's header. It is part of its next step. */
  readOwn(address: number, size: number): Uint8Array {
    const thread = currentThread('read');
    return recorded(() => readBytes(thread, this.piecesOf(address, size)));
  }

  writeOwn(address: number, bytes: Uint8Array): void {
    const thread = currentThread('write');
    recorded(() => void writeBytes(thread, this.piecesOf(address, bytes.length), bytes));
  }

  /** Where a region lies within a range, the bytes are the region's. */
  private piecesOf(address: number, size: number): Piece[] {
    const { node } = this;
    const all = regions.all(node);
    const pieces: Piece[] = [];
    node.memory.cover();
    for (let at = address, end = address + size; at < end; at += pieces.at(-1)!.size) {
      const region = all.find((each) => each.contains(at));
      const { base, len, memory } = region ?? this.rangeAround(at);
      const starts = all.map((each) => each.base).filter((start) => start > at);
      pieces.push({
        region,
        memory,
        offset: at - base,
        size: Math.min(end, base + len, ...starts) - at,
      });
    }
    return pieces;
  }

  private rangeAround(address: number): Pick<Region, 'base' | 'len' | 'memory'> {
    const { node } = this;
    const range = this.ranges.find(({ base, len }) => address >= base && address < base + len);
    if (!range) return node.regionAround(address);
    return {
      ...range,
      memory: node.memory.segment(`${range.name} at ${hex(range.base)}`, range.len),
    };
  }

  private isUsable(thread: Thread, pieces: readonly Piece[], deed: 'read' | 'wrote'): boolean {
    return pieces.every(
      ({ region, offset }) => !region || this.blocks.isUsable(thread, region, offset, deed),
    );
  }

  private refuseLibraryMemory({ region, offset }: Piece): void {
    if (!region || offset >= region.reserved || !defaultGateOf(this.node)) return;
    throw new MisuseError(
      UNCHECKED,
      `${hex(region.base + offset)} is at the start of region 0, where IPC keeps its own state.`,
      "Move the data out of the region, or take memory for it from the region's heap.",
    );
  }
}
