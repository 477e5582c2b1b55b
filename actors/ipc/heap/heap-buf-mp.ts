import { MisuseError } from '../../../base/errors.js';
import { heapBufMPMachine } from '../../../machines/ipc/heap-buf-mp.js';
import type { HeapError } from '../../../streams/ipc/events.js';
import { hex } from '../../../streams/report/text.js';
import type { ThreadRef } from '../../runtime/call.js';
import { defineObject } from '../../runtime/definition.js';
import { roundUp } from '../layout.js';
import type { Place } from '../memory/placement.js';
import { peekAt, readAt, writeAt } from '../memory/shared-object.js';
import { NEXT } from '../memory/side-table.js';
import { badFreeEffects, handOut, recordOf, refuse, takeBack } from './accounts.js';
import { checkAlive, HEAP, heapSpec, UNUSED } from './heap.js';
import type { Alloc, Free, HeapSelf, HeapTypes } from './heap.js';

export interface HeapBufStats {
  readonly maxAllocatedBlocks: number;
  readonly numAllocatedBlocks: number;
}

interface Shape {
  readonly blockSize: number;
  readonly numBlocks: number;
  readonly exact?: boolean | undefined;
}

/** Its further words. */
export const BUF = { TAIL: 20, BLOCK_SIZE: 28, EXACT: 32, PEAK: 36 };

const refusal = (error: HeapError) => {
  return (self: HeapSelf, { size }: Alloc, thread: ThreadRef): void =>
    refuse(self, thread, size, error);
};

const badBlock = (id: string, fault: string) => {
  return (self: HeapSelf, { block }: Free): never => {
    const problem = `${hex(self.settings.region.base + block)} is ${fault} ${self.id}.`;
    throw new MisuseError(id, problem, 'Free what alloc gave, to the heap that gave it.');
  };
};

/** Blocks of one size, first in, first out. */
export const heapBufMP = /* @__PURE__ */ defineObject<HeapTypes, typeof heapBufMPMachine>({
  ...heapSpec,
  kind: 'heapBufMP',
  machine: heapBufMPMachine,

  facts: {
    alloc: ({ settings: { blockSize, isExact, region } }, { size, align }) => ({
      isTooLarge: size > blockSize,
      isInexact: isExact && size !== blockSize,
      isOverAligned: align > region.line,
    }),
    queue({ settings }, _, thread: ThreadRef) {
      if (readAt(settings, thread, UNUSED) < settings.start + settings.size)
        return { front: 'unused' };
      return { front: readAt(settings, thread, HEAP.HEAD) === 0 ? 'none' : 'returned' };
    },
    free: ({ settings: { start, size, region } }, { block }) => ({
      isOutside: block < start || block >= start + size,
      isMisaligned: block % region.line !== 0,
    }),
    audit: (self, event: Free, thread: ThreadRef) => ({ record: recordOf(self, event, thread) }),
  },

  effects: {
    ...badFreeEffects,
    lookAtQueue: (self, event, thread) => self.raise({ ...event, type: 'queue' }, thread),
    takeUnused(self, event: Alloc, thread: ThreadRef) {
      const block = peekAt(self.settings, UNUSED);
      writeAt(self.settings, thread, UNUSED, block + self.settings.blockSize);
      handOutBlock(self, event, thread, block);
    },
    takeReturned(self, event: Alloc, thread: ThreadRef) {
      const { settings } = self;
      const block = peekAt(settings, HEAP.HEAD);
      writeAt(settings, thread, HEAP.HEAD, settings.region.sideTable.read(thread, block, NEXT));
      handOutBlock(self, event, thread, block);
    },
    lookUpRecord: (self, event, thread) => self.raise({ ...event, type: 'audit' }, thread),
    joinQueue(self, { block }: Free, thread: ThreadRef) {
      const { settings } = self;
      const { sideTable } = settings.region;
      sideTable.write(thread, block, NEXT, 0);
      if (readAt(settings, thread, HEAP.HEAD) === 0) writeAt(settings, thread, HEAP.HEAD, block);
      else sideTable.write(thread, readAt(settings, thread, BUF.TAIL), NEXT, block);
      writeAt(settings, thread, BUF.TAIL, block);
      takeBack(self, thread, block, settings.blockSize);
    },
    E_sizeTooLarge: refusal('E_sizeTooLarge'),
    E_exactFail: refusal('E_exactFail'),
    E_alignTooLarge: refusal('E_alignTooLarge'),
    E_noBlocksLeft: refusal('E_noBlocksLeft'),
    A_invBlockFreed: badBlock('A_invBlockFreed', 'outside the buffer of'),
    A_badAlignment: badBlock('A_badAlignment', 'not aligned like a block of'),
  },

  on: {
    ...heapSpec.on,
    getStats(self, _, thread: ThreadRef) {
      const { node, size: totalSize, blockSize } = self.settings;
      checkAlive(self, thread);
      const free = node.settings.trackAllocs
        ? totalSize - readAt(self.settings, thread, HEAP.USED)
        : 0;
      const value = { totalSize, totalFreeSize: free, largestFreeSize: Math.min(free, blockSize) };
      self.send(thread, { type: 'reply', value });
    },
    getExtendedStats(self, _, thread: ThreadRef) {
      const { node, blockSize } = self.settings;
      const blocksIn = (word: number): number =>
        node.settings.trackAllocs ? readAt(self.settings, thread, word) / blockSize : 0;
      checkAlive(self, thread);
      const value = {
        maxAllocatedBlocks: blocksIn(BUF.PEAK),
        numAllocatedBlocks: blocksIn(HEAP.USED),
      };
      self.send(thread, { type: 'reply', value });
    },
  },
});

export function heapBufHeader(line: number): number {
  return roundUp(36, line) + roundUp(16, line);
}

/** The words of a new heap, after its stamp and its gate. */
export function heapBufWords({ region, offset }: Place, shape: Shape): number[] {
  const size = roundUp(shape.blockSize, region.line);
  const start = offset + heapBufHeader(region.line);
  return [size * shape.numBlocks, 0, 0, 0, start, size, Number(shape.exact ?? false), 0];
}

function handOutBlock(self: HeapSelf, event: Alloc, thread: ThreadRef, block: number): void {
  const { settings } = self;
  handOut(self, event, thread, block, settings.blockSize);
  const used = peekAt(settings, HEAP.USED);
  if (used > readAt(settings, thread, BUF.PEAK)) writeAt(settings, thread, BUF.PEAK, used);
}
