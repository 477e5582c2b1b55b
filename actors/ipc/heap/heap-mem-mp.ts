import { MisuseError } from '../../../base/errors.js';
import { heapMemMPMachine } from '../../../machines/ipc/heap-mem-mp.js';
import { hex } from '../../../streams/report/text.js';
import type { ThreadRef } from '../../runtime/call.js';
import { defineObject, type Spec } from '../../runtime/definition.js';
import type { Accessor } from '../../runtime/shared-memory.js';
import { checkAlive } from '../gated/object.js';
import { roundUp } from '../layout.js';
import { misaligned } from '../memory/placement.js';
import { readAt, writeAt } from '../memory/shared-object.js';
import { HOLDER, NEXT, SIZE } from '../memory/side-table.js';
import type { Space } from '../memory/space.js';
import { badFreeEffects, handOut, recordOf, refuse, takeBack } from './accounts.js';
import {
  HEAP,
  heapSpec,
  listBlocks,
  type Alloc,
  type Free,
  type HeapSelf,
  type HeapTypes,
} from './heap.js';

/** The free range that a call has come to, and the one before it. Either may be 0, for none. */
type Between = { readonly block: number; readonly range: number; readonly below: number };
/** `rest` is what the block leaves of the end of its range. */
type Found = Alloc & Between & { readonly rest: number };
type Placed = Free & Between & { readonly end: number };

/** Blocks of any size, by first fit. */
export const firstFitSpec: Omit<Spec<HeapTypes, typeof heapMemMPMachine>, 'kind' | 'machine'> = {
  ...heapSpec,

  facts: {
    alloc: (_, { size, align }) => ({
      isOddAlign: (align & (align - 1)) !== 0,
      isEmpty: size === 0,
    }),
    searched: (_, { block, range, rest }: Found) => ({
      fits: range !== 0,
      leavesHead: block > range,
      leavesTail: rest > 0,
    }),
    free(self, event) {
      const [{ start, size, region }, { block }] = [self.settings, event];
      const end = block + Math.max(roundedSize(self, event), region.line);
      return {
        isMisaligned: block % region.line !== 0,
        isOutside: block < start || end > start + size,
      };
    },
    audit(self, event: Free & Between, thread: ThreadRef) {
      const [{ block, range, below }, size] = [event, roundedSize(self, event)];
      const overlapsFree =
        (below !== 0 && endOf(self, thread, below) > block) ||
        (range !== 0 && range < block + size);
      const known = recordOf(self, event, thread);
      // An entry that says free, where no range is, lies inside a block that was handed out since.
      const record = known === 'free' ? 'unknown' : known;
      return { overlapsFree, record, isWrongSize: endOf(self, thread, block) !== block + size };
    },
    placed: (self, { block, end, range, below }: Placed, thread: ThreadRef) => ({
      touchesBelow: below !== 0 && endOf(self, thread, below) === block,
      touchesAbove: range === end,
    }),
  },

  effects: {
    ...badFreeEffects,
    findFirstFit(self, event: Alloc, thread: ThreadRef) {
      self.raise({ ...event, ...firstFit(self, event, thread), type: 'searched' }, thread);
    },
    keepTail(self, event: Found, thread: ThreadRef) {
      const tail = event.block + roundedSize(self, event);
      extend(self, thread, tail, event.range);
      link(self, thread, event.range, tail);
    },
    keepHead({ settings }, { block, range }: Found, thread: ThreadRef) {
      settings.region.sideTable.write(thread, range, SIZE, block - range);
    },
    unlinkRange(self, { range, below }: Found, thread: ThreadRef) {
      link(self, thread, below, after(self, thread, range));
    },
    handOut(self, event: Found, thread: ThreadRef) {
      handOut(self, event, thread, event.block, roundedSize(self, event));
    },
    findNeighbours(self, event: Free, thread: ThreadRef) {
      let [below, range] = [0, after(self, thread, 0)];
      while (range !== 0 && range <= event.block)
        [below, range] = [range, after(self, thread, range)];
      self.raise({ ...event, type: 'audit', range, below }, thread);
    },
    takeBack(self, event: Free, thread: ThreadRef) {
      const end = endOf(self, thread, event.block);
      takeBack(self, thread, event.block, end - event.block);
      self.raise({ ...event, type: 'placed', end }, thread);
    },
    linkRange(self, { block, range, below }: Placed, thread: ThreadRef) {
      link(self, thread, block, range);
      link(self, thread, below, block);
    },
    mergeAbove: (self, { block, range }: Placed, by: ThreadRef) => extend(self, by, block, range),
    mergeBelow: (self, { block, below }: Placed, by: ThreadRef) => extend(self, by, below, block),
    freeAll(self, _: unknown, thread: ThreadRef) {
      const { start, size } = self.settings;
      for (const each of listBlocks(self, thread))
        takeBack(self, thread, start + each.offset, each.size);
      setRange(self, thread, start, start + size, 0);
      link(self, thread, 0, start);
    },
    E_memory(self, event: Alloc, thread: ThreadRef) {
      refuse(self, thread, roundedSize(self, event), 'E_memory');
    },
    reportWrongSize(self, event: Free, { id }: ThreadRef) {
      const { region } = self.settings;
      const [size, real] = [roundedSize(self, event), region.sideTable.peek(event.block, SIZE)];
      self.bus.report({
        kind: 'wrong-size-free',
        threads: [id],
        objects: [self.id],
        message: `${id} freed ${size} bytes at ${hex(region.base + event.block)}, but that block of ${self.id} has ${real}. TI does not check, and would ${size < real ? 'lose the rest' : "free its neighbour's memory too"}.`,
        cure: 'Free a block with the size that it was allocated with. That size was used here.',
      });
    },
    A_addrNotCacheAligned({ settings: { region } }, { block }: Free) {
      throw misaligned(region.base + block, region);
    },
    A_align(_, { align }: Alloc) {
      throw new MisuseError(
        'A_align',
        `The alignment ${align} is not a power of 2.`,
        'Use one that is.',
      );
    },
    A_zeroBlock({ id }) {
      throw new MisuseError('A_zeroBlock', `${id} cannot allocate 0 bytes.`, 'Ask for at least 1.');
    },
    A_invalidFree(self, event: Free) {
      throw new MisuseError(
        'A_invalidFree',
        `The ${roundedSize(self, event)} bytes at ${hex(self.settings.region.base + event.block)} are outside ${self.id}, or some of them are free already.`,
        'Free each block once, with its own size, to the heap that gave it.',
      );
    },
  },

  on: {
    ...heapSpec.on,
    getStats(self, _, thread: ThreadRef) {
      checkAlive(self, thread);
      const value = { totalSize: self.settings.size, totalFreeSize: 0, largestFreeSize: 0 };
      for (let at = after(self, thread, 0); at !== 0; at = after(self, thread, at)) {
        const size = endOf(self, thread, at) - at;
        value.totalFreeSize += size;
        value.largestFreeSize = Math.max(value.largestFreeSize, size);
      }
      self.send(thread, { type: 'reply', value });
    },
  },
};

export const heapMemMP = /* @__PURE__ */ defineObject<HeapTypes, typeof heapMemMPMachine>({
  ...firstFitSpec,
  kind: 'heapMemMP',
  machine: heapMemMPMachine,
});

/** Makes a new buffer one free range, and gives the words of its heap from `HEAP.SIZE` on. */
export function firstFitWords(
  by: Accessor,
  { sideTable }: Space,
  start: number,
  size: number,
): number[] {
  for (const field of [NEXT, HOLDER]) sideTable.write(by, start, field, 0);
  sideTable.write(by, start, SIZE, size);
  return [size, start, 0];
}

export function heapMemHeader(line: number): number {
  return roundUp(20, line);
}

function roundedSize({ settings }: HeapSelf, { size }: { readonly size: number }): number {
  return roundUp(size, settings.region.line);
}

function firstFit(self: HeapSelf, event: Alloc, thread: ThreadRef): Between & { rest: number } {
  const { base, line } = self.settings.region;
  // TI's arithmetic never finds room for an alignment of 0.
  let range = event.align === 0 ? 0 : after(self, thread, 0);
  for (let below = 0; range !== 0; below = range, range = after(self, thread, range)) {
    const block = (roundUp(base + range, Math.max(event.align, line)) - base) | 0;
    const rest = endOf(self, thread, range) - (block + roundedSize(self, event));
    if (rest >= 0) return { block, range, below, rest };
  }
  return { block: 0, range: 0, below: 0, rest: 0 };
}

/** The free range after `range`, or for 0, the first. */
function after({ settings }: HeapSelf, thread: ThreadRef, range: number): number {
  if (range === 0) return readAt(settings, thread, HEAP.HEAD);
  return settings.region.sideTable.read(thread, range, NEXT);
}

function link({ settings }: HeapSelf, thread: ThreadRef, range: number, next: number): void {
  if (range === 0) writeAt(settings, thread, HEAP.HEAD, next);
  else settings.region.sideTable.write(thread, range, NEXT, next);
}

function endOf({ settings }: HeapSelf, thread: ThreadRef, range: number): number {
  return range + settings.region.sideTable.read(thread, range, SIZE);
}

/** Makes a free range at `start` that ends where `last` does, and has its successor. */
function extend(self: HeapSelf, thread: ThreadRef, start: number, last: number): void {
  setRange(self, thread, start, endOf(self, thread, last), after(self, thread, last));
}

function setRange(self: HeapSelf, by: ThreadRef, range: number, end: number, next: number): void {
  const { sideTable } = self.settings.region;
  sideTable.write(by, range, SIZE, end - range);
  sideTable.write(by, range, HOLDER, 0);
  link(self, by, range, next);
}
