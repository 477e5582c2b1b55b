import { MisuseError, UNCHECKED } from '../../../base/errors.js';
import { call, NO_ARGS, query, routine, type Call } from '../../runtime/call.js';
import { Handle } from '../../runtime/handle.js';
import { wholeNumber } from '../../runtime/options.js';
import type { Impact } from '../../runtime/waiter.js';
import { mayBlock } from '../gate-mp/layout.js';
import { pass } from '../gate-mp/sections.js';
import { Block } from '../memory/block.js';
import { closeShared, unshare } from '../memory/shared-object.js';
import { SIZE } from '../memory/side-table.js';
import { moduleTable } from '../name-server/table.js';
import type { ProcessorRef } from '../node.js';
import { privately } from '../steps.js';
import { releaseIn } from './allocation.js';
import type { HeapBufStats } from './heap-buf-mp.js';
import { gateOf, heaps, MAX_SIZE } from './heap.js';
import type { BlockInfo, HeapData, HeapRef, HeapStats, HeapTypes } from './heap.js';

/** What both heaps can do. Each call runs inside the heap's gate, and none waits for memory. */
export abstract class Heap<Refusal extends string = string> extends Handle<HeapData> {
  /** @internal */
  declare readonly refType: HeapRef;

  /** Without an `align`, the block is aligned to the region's cache line. */
  alloc(size: number, align?: number): Call<Block | Refusal> {
    const heap = this.ref;
    wholeNumber(size, 0, MAX_SIZE, 'a size');
    const alignment = wholeNumber(align ?? heap.settings.region.line, 0, 2 ** 30, 'an alignment');
    return inGate(heap, { type: 'alloc', size, align: alignment, flags: 0 }, 'changes', [size]);
  }

  /** Any processor may free a block. With a bare address, a HeapMemMP needs the size too. */
  free(block: Block | number, size?: number): Call {
    const heap = this.ref;
    const { node, region } = heap.settings;
    const isBlock = block instanceof Block;
    const pointer = isBlock ? Block.pointerOf(block) : undefined;
    if (pointer) node.core.checkAccess(pointer.node.ipc);
    const offset =
      wholeNumber(isBlock ? block.address : block, 0, MAX_SIZE, 'a block') - region.base;
    const given = size ?? (isBlock ? block.size : heap.kind === 'heapBufMP' ? 0 : undefined);
    const bytes = wholeNumber(given, 0, MAX_SIZE, 'the size of the block');
    const serial = pointer?.serial ?? -1;
    const event = { type: 'free', block: offset, size: bytes, serial, flags: 0 } as const;
    return inGate(heap, event, 'changes', [block]);
  }

  getStats(): Call<HeapStats> {
    return inGate(this.ref, { type: 'getStats' }, 'reads');
  }

  /** Whether a call may block, which it does if the heap's gate can. */
  isBlocking(): boolean {
    return mayBlock(this.ref.settings.ownGate?.settings.localProtect ?? 'TASKLET');
  }

  /** Every allocated block, with the processor that holds it. */
  getBlocks(): Call<BlockInfo[]> {
    return inGate(this.ref, { type: 'getBlocks' }, 'reads');
  }

  /** Frees what a dead processor held or had yet to receive, and gives the number of blocks. */
  reclaim(dead: ProcessorRef): Call<number> {
    const { node } = this.ref.settings;
    const holder = node.nameOf(node.idOf(dead));
    return inGate(this.ref, { type: 'reclaim', holder }, 'changes', [holder]);
  }

  close(): Call<'S_SUCCESS'> {
    return closeShared(this.ref);
  }

  /** On the processor that created it. */
  delete(): Call<'S_SUCCESS'> {
    const heap = this.ref;
    const { node, module, params, region, offset } = heap.settings;
    return routine(heap, 'delete', NO_ARGS, 'neutral', function* (thread) {
      if (!params) {
        const cure =
          "Close it here. Its creator deletes it, and a region's heap goes with ipc.stop().";
        throw new MisuseError(UNCHECKED, `${heap.id} was not created by a call here.`, cure);
      }
      const { name } = params;
      const size = yield* privately(node, () => {
        if (name !== undefined) thread.send(moduleTable(node, module), { type: 'remove', name });
        unshare(thread, heaps, heap, thread, true);
        thread.send(heap, { type: 'erase' });
        return region.sideTable.read(thread, offset, SIZE);
      });
      if (params.sharedAddr === undefined) yield* releaseIn(node, heap.settings, size);
      return 'S_SUCCESS' as const;
    });
  }
}

export class HeapBufMP extends Heap<
  'E_sizeTooLarge' | 'E_exactFail' | 'E_alignTooLarge' | 'E_noBlocksLeft'
> {
  /** Both figures are 0 unless the `trackAllocs` option is on. */
  getExtendedStats(): Call<HeapBufStats> {
    return inGate(this.ref, { type: 'getExtendedStats' }, 'reads');
  }
}

export class HeapMemMP extends Heap<'E_memory'> {
  /** The address of its buffer on this processor, and the buffer's size. */
  getExtendedStats(): Call<{ readonly buf: number; readonly size: number }> {
    const { region, start, size } = this.ref.settings;
    return query(this.ref, 'getExtendedStats', () => ({ buf: region.base + start, size }));
  }

  /** Makes the whole buffer free. */
  restore(): Call {
    return inGate(this.ref, { type: 'restore' }, 'changes');
  }
}

function inGate<Result>(
  heap: HeapRef,
  event: HeapTypes['event'],
  impact: Impact,
  args: readonly unknown[] = NO_ARGS,
): Call<Result> {
  return call(heap, event.type, args, impact, (by) =>
    by.send(gateOf(heap), pass(heap, event, impact)),
  );
}
