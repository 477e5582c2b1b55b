import { MisuseError, UNCHECKED } from '../../base/errors.js';
import { pass } from '../ipc/gate-mp/sections.js';
import type { HeapBufStats } from '../ipc/heap/buckets.js';
import { allocEvent, freeEvent, heapCall } from '../ipc/heap/calls.js';
import type { HeapData, HeapRef, HeapStats, HeapTypes } from '../ipc/heap/heap.js';
import type { Block } from '../ipc/memory/block.js';
import { call, NO_ARGS, query, request, type Call } from '../runtime/call.js';
import { Handle } from '../runtime/handle.js';
import { requireTaskOrMain } from '../runtime/refusals.js';

/** A heap of one processor's own memory. None waits for memory. */
export abstract class LocalHeap<Refusal extends string> extends Handle<HeapData> {
  /** @internal */
  declare readonly refType: HeapRef;

  /** Without an `align`, the block is aligned to 8 bytes or more. */
  alloc(size: number, align?: number): Call<Block | Refusal> {
    return heapCall(this.ref, 'alloc', [size], allocEvent(this.ref, size, align));
  }

  /** With a bare address, a HeapMem needs the size too. */
  free(block: Block | number, size?: number): Call {
    return heapCall(this.ref, 'free', [block], freeEvent(this.ref, block, size));
  }

  getStats(): Call<HeapStats> {
    return heapCall(this.ref, 'getStats', NO_ARGS, { type: 'getStats' }, 'reads');
  }

  isBlocking(): boolean {
    return false;
  }

  /** From a task or `main` only. Blocks that are still out are a leak. */
  delete(): Call {
    const heap = this.ref;
    const { core, defaultHeap } = heap.settings.node;
    return call(heap, 'delete', NO_ARGS, 'changes', (thread) => {
      requireTaskOrMain(thread, `delete ${heap.id}`);
      if (heap === defaultHeap?.ref || heap.name === DEFAULT_HEAP)
        throw new MisuseError(UNCHECKED, `${heap.id} is the default heap.`, 'It lasts for good.');
      thread.send(heap, { type: 'erase' });
      core.runtime.remove(heap);
    });
  }
}

/** Blocks of any size, by first fit. All of a processor's HeapMems have one gate, its `heapGate`. */
export class HeapMem extends LocalHeap<'E_memory'> {
  override isBlocking(): boolean {
    return this.ref.settings.node.core.settings.heapGate.startsWith('gateMutex');
  }

  /** The address of its buffer, and the buffer's size. */
  getExtendedStats(): Call<{ readonly buf: number; readonly size: number }> {
    const { region, start, size } = this.ref.settings;
    return query(this.ref, 'getExtendedStats', () => ({ buf: region.base + start, size }));
  }

  /** Makes the whole buffer free. As in TI's code, it does not enter the gate. */
  restore(): Call {
    return this.#unprotected('restore', NO_ARGS, { type: 'restore' });
  }

  /** `alloc` without the gate. It can be interrupted half way. */
  allocUnprotected(size: number, align?: number): Call<Block | 'E_memory'> {
    return this.#unprotected('allocUnprotected', [size], allocEvent(this.ref, size, align));
  }

  freeUnprotected(block: Block | number, size?: number): Call {
    return this.#unprotected('freeUnprotected', [block], freeEvent(this.ref, block, size));
  }

  #unprotected<Result>(
    name: string,
    args: readonly unknown[],
    event: HeapTypes['event'],
  ): Call<Result> {
    return request(this.ref, name, args, { ...pass(this.ref, event), isUnprotected: true });
  }
}

/** Blocks of one size, first in, first out. Any thread may use it. */
export class HeapBuf extends LocalHeap<'E_size' | 'E_noBlocksLeft'> {
  /** `maxAllocatedBlocks` is 0 unless it has `trackMaxAllocs`. */
  getExtendedStats(): Call<HeapBufStats> {
    return heapCall(this.ref, 'getExtendedStats', NO_ARGS, { type: 'getExtendedStats' }, 'reads');
  }
}

/** Several HeapBufs as one heap. Any thread may use it. */
export class HeapMultiBuf extends LocalHeap<'E_size' | 'E_noBlocksLeft'> {}

/** The name of the HeapMem that a processor has unless it declares a default heap. */
export const DEFAULT_HEAP = 'BIOS.heap';
