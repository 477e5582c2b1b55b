import type { HeapError } from '../../streams/ipc/events.js';
import { Gate } from '../gates/gate.js';
import { allocEvent, freeEvent, heapCall, heapRefOf, type AnyHeap } from '../ipc/heap/calls.js';
import type { HeapRef, HeapStats } from '../ipc/heap/heap.js';
import { heapMemGateOf } from '../ipc/local-gates.js';
import type { Block } from '../ipc/memory/block.js';
import type { Node } from '../ipc/node.js';
import { coreOf } from '../kernel/core.js';
import { handleOf } from '../kernel/handle.js';
import { ambient, currentThread, NO_ARGS, type Call } from '../runtime/call.js';
import { defaultHeapOf } from './declare.js';
import { HeapMem } from './heaps.js';

/** `dsp.memory`: XDCtools' Memory module, over any heap. `null` stands for the default heap. */
export class MemoryModule {
  readonly #node: Node;

  /** @internal */
  constructor(node: Node) {
    this.#node = node;
  }

  /**
   * An `align` of 0 asks for the default. A refusal is the heap's own.
   *
   * @example
   * const block = orThrow(yield* dsp.memory.alloc(null, 64));
   */
  alloc<Refusal extends HeapError = HeapError>(
    heap: AnyHeap<Refusal> | null,
    size: number,
    align: number = 0,
  ): Call<Block | Refusal> {
    const ref = this.#refOf(heap, 'alloc');
    return heapCall(
      ref,
      'Memory.alloc',
      [size],
      allocEvent(ref, size, align === 0 ? undefined : align),
    );
  }

  free(heap: AnyHeap | null, block: Block | number, size?: number): Call {
    const ref = this.#refOf(heap, 'free');
    return heapCall(ref, 'Memory.free', [block], freeEvent(ref, block, size));
  }

  getStats(heap: AnyHeap | null): Call<HeapStats> {
    const ref = this.#refOf(heap, 'getStats');
    return heapCall(ref, 'Memory.getStats', NO_ARGS, { type: 'getStats' }, 'reads');
  }

  /** The HeapMem of the processor's `heapSize`, unless it has declared a heap with `isDefault`. */
  getDefaultHeap(): AnyHeap {
    const ref = defaultHeapOf(this.#node);
    return handleOf<HeapRef, AnyHeap>(ref, HeapMem);
  }

  /** The gate of `HeapMem_enter` and `HeapMem_leave`. */
  getHeapMemGate(): Gate {
    return handleOf(heapMemGateOf(this.#node.core, ambient.thread), Gate);
  }

  #refOf(heap: AnyHeap<string> | null, name: string): HeapRef {
    const node = this.#node;
    const core = coreOf(currentThread(name));
    if (core !== node.core) core.checkAccess(node.core.scheduler);
    return heap === null ? defaultHeapOf(node) : heapRefOf(node, heap);
  }
}
