// A processor's own heaps. They are laid out like their shared twins, in memory that no other can reach.

import { MisuseError } from '../../base/errors.js';
import { heapBufMachine } from '../../machines/memory/heap-buf.js';
import { heapMemMachine } from '../../machines/memory/heap-mem.js';
import { heapMultiBufMachine } from '../../machines/memory/heap-multi-buf.js';
import {
  badBlock,
  bucketAt,
  bucketEffects,
  bucketFacts,
  bucketHandlers,
  bucketWords,
  countsOf,
  firstFitting,
  nextFitting,
  refusal,
} from '../ipc/heap/buckets.js';
import { firstFitSpec, firstFitWords } from '../ipc/heap/heap-mem-mp.js';
import {
  HEAP,
  heapSpec,
  type Alloc,
  type Bucket,
  type Free,
  type HeapSelf,
  type HeapTypes,
} from '../ipc/heap/heap.js';
import { HEAP_GATE_CURE, heapMemGateOf } from '../ipc/local-gates.js';
import { pointerTo } from '../ipc/memory/placement.js';
import { peekAt } from '../ipc/memory/shared-object.js';
import type { LocalSpace } from '../ipc/memory/space.js';
import type { ThreadRef } from '../runtime/call.js';
import { defineObject, type Handlers } from '../runtime/definition.js';
import { usedAfterDelete } from '../runtime/refusals.js';
import type { Accessor } from '../runtime/shared-memory.js';

type Section = Extract<HeapTypes['event'], { type: 'pass' }>;

/** It stands for the processor's start-up code. */
const NOBODY: Accessor = { access() {} };

/** No other object lies in its memory, so any stamp will do. */
export const STAMP = 1;

const lifecycle = {
  powerOn(self) {
    const { bus, id: object, settings } = self;
    const { node, region, start, size, buckets } = settings;
    const rest =
      buckets.length > 0 ? bucketWords(buckets, false) : firstFitWords(NOBODY, region, start, size);
    [STAMP, 0, ...rest].forEach((word, i) => region.memory.write(NOBODY, 4 * i, word));
    const share = { object, processor: node.core.id, pointer: pointerTo(settings) };
    bus.publish({ type: 'ipcShare', time: bus.now, ...share, isCreator: true, isLocal: true });
    self.changed();
  },
  powerOff: wipe,
  erase(self, _, { id: thread }: ThreadRef) {
    const { bus, id: object } = self;
    bus.publish({ type: 'ipcUnshare', time: bus.now, object, thread, isDelete: true });
    wipe(self);
  },
} satisfies Handlers<HeapTypes>;

/** The calls of the two heaps of fixed blocks turn interrupts off, and so take one step. */
const bucketSpec = {
  ...heapSpec,
  effects: {
    ...bucketEffects,
    E_size: refusal('E_size'),
    A_invalidFree: badBlock('A_invalidFree', 'not a block of'),
    A_noBlocksToFree: badBlock('A_noBlocksToFree', 'freed although every block is free in'),
    A_blockNotFreed: badBlock('A_blockNotFreed', 'in no bucket of'),
    A_invalidRequestedAlign({ id }: HeapSelf, { align }: Alloc): never {
      throw new MisuseError(
        'A_invalidRequestedAlign',
        `The alignment ${align} is not a power of 2, or is more than the blocks of ${id} have.`,
        "Ask for less, or raise the heap's align.",
      );
    },
  },
  on: {
    ...bucketHandlers,
    ...lifecycle,
    pass: (self, { to, event }, thread) => self.forward(to, event, thread),
    getExtendedStats(self, _, thread: ThreadRef) {
      self.send(thread, {
        type: 'reply',
        value: countsOf(self, thread, self.settings.buckets[0]!),
      });
    },
  } satisfies Handlers<HeapTypes>,
};

export const heapBuf = /* @__PURE__ */ defineObject<HeapTypes, typeof heapBufMachine>({
  ...bucketSpec,
  kind: 'heapBuf',
  machine: heapBufMachine,
  facts: {
    ...bucketFacts,
    alloc: ({ settings: { buckets } }, { size, align }) => ({
      isBadAlign: isOdd(align) || align > buckets[0]!.align,
      isTooLarge: size > buckets[0]!.blockSize,
    }),
    free: (self, event) => freeFacts(self, self.settings.buckets[0], event),
  },
});

export const heapMultiBuf = /* @__PURE__ */ defineObject<HeapTypes, typeof heapMultiBufMachine>({
  ...bucketSpec,
  kind: 'heapMultiBuf',
  machine: heapMultiBufMachine,
  facts: {
    ...bucketFacts,
    alloc: (self, event) => ({
      fitsNone: firstFitting(self, event) < 0,
      isBadAlign: isOdd(event.align),
    }),
    queue(self, event: Alloc & { bucket: number }, thread: ThreadRef) {
      const { buckets, mayBorrow = false } = self.settings;
      const [own, next] = [buckets[event.bucket]!, buckets[nextFitting(self, event)]];
      const isTwin = next?.blockSize === own.blockSize && next.align === own.align;
      return {
        ...bucketFacts.queue(self, event, thread),
        hasOther: !!next && (mayBorrow || isTwin),
      };
    },
    free(self, event) {
      const bucket = bucketAt(self, event.block);
      return { isPastLast: !bucket, ...freeFacts(self, bucket, event) };
    },
  },
});

/** A call takes a step to enter the gate and one to leave it, so a more urgent thread can find it held. */
export const heapMem = /* @__PURE__ */ defineObject<HeapTypes, typeof heapMemMachine>({
  ...firstFitSpec,
  kind: 'heapMem',
  machine: heapMemMachine,
  initial: ({ stamp }) => ({ opens: 0, stamp, user: undefined }),
  facts: {
    ...firstFitSpec.facts,
    begin: ({ record }) => ({ isHalfWay: record.user !== undefined }),
  },
  effects: {
    ...firstFitSpec.effects,
    reportTear({ bus, id, record }, _, thread: ThreadRef) {
      bus.report({
        kind: 'torn-heap',
        threads: [record.user!.id, thread.id],
        objects: [id],
        message: `${thread.id} used ${id} while ${record.user!.id} was half way through a call on it, so its free list may be corrupt.`,
        cure: 'Use alloc and free, or make each unprotected call inside memory.getHeapMemGate().',
      });
    },
  },
  on: {
    ...firstFitSpec.on,
    ...lifecycle,
    pass(self, section, thread: ThreadRef) {
      const gate = section.isUnprotected
        ? undefined
        : heapMemGateOf(self.settings.node.core, thread);
      const call = `${self.id}'s ${section.event.type}`;
      if (gate) self.forward(gate, { type: 'enter', call, cure: HEAP_GATE_CURE }, thread);
      if (!gate || thread.state !== 'blocked') {
        begin(self, thread);
        self.send(thread, { type: 'impact', impact: 'neutral' });
      }
      self.send(thread, { type: 'continue', event: { type: 'finish', section } });
    },
    finish(self, { section }, thread: ThreadRef) {
      const key = thread.record.result as number;
      if (self.record.user !== thread) begin(self, thread);
      self.record.user = undefined;
      try {
        runToEnd(self, section, thread);
      } finally {
        if (!section.isUnprotected)
          self.forward(
            heapMemGateOf(self.settings.node.core, thread),
            { type: 'leave', key },
            thread,
          );
      }
    },
  },
});

function begin(self: HeapSelf, thread: ThreadRef): void {
  self.raise({ type: 'begin' }, thread);
  self.record.user = thread;
}

function runToEnd(self: HeapSelf, { to, event, impact }: Section, thread: ThreadRef): void {
  if (self.isDeleted) throw usedAfterDelete(self.id);
  self.send(thread, { type: 'reply', value: undefined, impact });
  self.forward(to, event, thread);
}

function freeFacts({ settings }: HeapSelf, bucket: Bucket | undefined, { block, size }: Free) {
  const { start = 0, end = 0, blockSize = 1, words = 0 } = bucket ?? {};
  return {
    isNoBlockStart: block < start || block + size > end || (block - start) % blockSize !== 0,
    isAllFree: peekAt(settings, words + HEAP.USED) === 0,
  };
}

function isOdd(align: number): boolean {
  return (align & (align - 1)) !== 0;
}

function wipe({ settings }: HeapSelf): void {
  (settings.region as LocalSpace).wipe(NOBODY);
}
