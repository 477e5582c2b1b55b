import { NO_ARGS, query, type Call } from '../../runtime/call.js';
import { GatedHandle } from '../gated/handle.js';
import type { Block } from '../memory/block.js';
import type { ProcessorRef } from '../node.js';
import type { HeapBufStats } from './buckets.js';
import { allocEvent, freeEvent, heapCall } from './calls.js';
import type { HeapMultiBufStats } from './heap-multi-buf-mp.js';
import type { BlockInfo, HeapData, HeapRef, HeapStats } from './heap.js';

/** What the shared heaps can do. Each call runs inside the heap's gate, and none waits for memory. */
export abstract class Heap<Refusal extends string = string> extends GatedHandle<HeapData> {
  /** @internal */
  declare readonly refType: HeapRef;

  /**
   * Without an `align`, the block is aligned to the region's cache line. An `align` of 0 means that
   * only to `memory.alloc`: here, as in TI's code, it never fits a HeapMemMP.
   */
  alloc(size: number, align?: number): Call<Block | Refusal> {
    return heapCall(this.ref, 'alloc', [size], allocEvent(this.ref, size, align));
  }

  /** Any processor may free a block. With a bare address, all but a HeapBufMP need the size too. */
  free(block: Block | number, size?: number): Call {
    return heapCall(this.ref, 'free', [block], freeEvent(this.ref, block, size));
  }

  getStats(): Call<HeapStats> {
    return heapCall(this.ref, 'getStats', NO_ARGS, { type: 'getStats' }, 'reads');
  }

  /** As in TI's code it is always false, though a call blocks if the heap's gate does. */
  isBlocking(): boolean {
    return false;
  }

  /** Every allocated block, with the processor that holds it. */
  getBlocks(): Call<BlockInfo[]> {
    return heapCall(this.ref, 'getBlocks', NO_ARGS, { type: 'getBlocks' }, 'reads');
  }

  /** Frees what a dead processor held or had yet to receive, and gives the number of blocks. */
  reclaim(dead: ProcessorRef): Call<number> {
    const { node } = this.ref.settings;
    const holder = node.nameOf(node.idOf(dead));
    return heapCall(this.ref, 'reclaim', [holder], { type: 'reclaim', holder });
  }
}

export class HeapBufMP extends Heap<
  'E_sizeTooLarge' | 'E_exactFail' | 'E_alignTooLarge' | 'E_noBlocksLeft'
> {
  /** Both figures are 0 unless the `trackAllocs` option is on. */
  getExtendedStats(): Call<HeapBufStats> {
    return heapCall(this.ref, 'getExtendedStats', NO_ARGS, { type: 'getExtendedStats' }, 'reads');
  }
}

export class HeapMultiBufMP extends Heap<'E_size' | 'E_exactFail' | 'E_noBlocksLeft'> {
  getExtendedStats(): Call<HeapMultiBufStats> {
    return heapCall(this.ref, 'getExtendedStats', NO_ARGS, { type: 'getExtendedStats' }, 'reads');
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
    return heapCall(this.ref, 'restore', NO_ARGS, { type: 'restore' });
  }
}
