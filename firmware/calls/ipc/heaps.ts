import type { Call } from '../../../actors/runtime/call.js';
import type { BucketParams } from '../../../actors/ipc/heap/buckets.js';
import {
  HeapBufMP,
  HeapMemMP,
  HeapMultiBufMP,
  type Heap,
} from '../../../actors/ipc/heap/handles.js';
import { MAX_BUCKETS } from '../../../actors/ipc/heap/heap-multi-buf-mp.js';
import type { HeapMemMPParams } from '../../../actors/ipc/heap/modules.js';
import type { SharedParams } from '../../../actors/ipc/memory/placement.js';
import type { HeapError } from '../../../streams/ipc/events.js';
import type { Program } from '../../program.js';
import type { Bindings } from '../binding.js';
import { loadWord, storeWord } from '../instances.js';
import { HEAP, heapOf, MEMORY_CALLS, opened } from '../xdc/heap.js';
import { gateParam } from './gate-mp.js';
import { sharedObjectCalls, type SharedModule } from './shared-objects.js';
import { bytesOfWords } from './values.js';

export const SHARED_HEAPS: Bindings = {
  ...heapCalls(HeapBufMP, {
    name: 'HeapBufMP',
    of: (cpu) => cpu.heapBufMP,
    params: (program, gate, blockSize, numBlocks, align, exact) => ({
      ...gateParam(program, gate),
      blockSize: blockSize >>> 0,
      numBlocks: numBlocks >>> 0,
      align,
      exact: exact !== 0,
    }),
  }),
  *procsync_HeapBufMP_getExtendedStats(program, handle, most, allocated) {
    const stats = yield* heapOf(program, handle, HeapBufMP).getExtendedStats();
    yield* storeWord(program, most, stats.maxAllocatedBlocks);
    yield* storeWord(program, allocated, stats.numAllocatedBlocks);
  },

  ...heapCalls<HeapMemMPParams, HeapMemMP>(HeapMemMP, {
    name: 'HeapMemMP',
    of: (cpu) => cpu.heapMemMP,
    params: (program, gate, size) => ({ ...gateParam(program, gate), sharedBufSize: size >>> 0 }),
  }),
  HeapMemMP_restore: (program, handle) => heapOf(program, handle, HeapMemMP).restore(),
  *procsync_HeapMemMP_getExtendedStats(program, handle, buffer, size) {
    const stats = yield* heapOf(program, handle, HeapMemMP).getExtendedStats();
    yield* storeWord(program, buffer, stats.buf);
    yield* storeWord(program, size, stats.size);
  },

  ...heapCalls(HeapMultiBufMP, {
    name: 'HeapMultiBufMP',
    of: (cpu) => cpu.heapMultiBufMP,
    /** A bucket is three words. */
    *params(program, gate, exact, count, buckets) {
      const bucketEntries: BucketParams[] = [];
      for (let i = 0; i < Math.min(count, MAX_BUCKETS + 1); i++) {
        const field = (index: number): Call<number> =>
          loadWord(program, buckets + 4 * (3 * i + index));
        bucketEntries.push({
          blockSize: yield* field(0),
          numBlocks: yield* field(1),
          align: yield* field(2),
        });
      }
      return { ...gateParam(program, gate), bucketEntries, exact: exact !== 0 };
    },
  }),
  *procsync_HeapMultiBufMP_getExtendedStats(program, handle, ...arrays) {
    const stats = yield* heapOf(program, handle, HeapMultiBufMP).getExtendedStats();
    const { numBlocks, blockSize, align, maxAllocatedBlocks, numAllocatedBlocks } = stats;
    const figures = [numBlocks, blockSize, align, maxAllocatedBlocks, numAllocatedBlocks];
    for (const [i, words] of figures.entries())
      yield* program.write(arrays[i]!, bytesOfWords(words));
    return stats.numBuckets;
  },
};

/** A region's heap has one handle, however often it is asked for. */
export function regionHeapHandle({ objects }: Program, heap: HeapMemMP): number {
  const known = objects.handleOf(
    HEAP,
    ({ object }) => object instanceof HeapMemMP && object.ref === heap.ref,
  );
  return known || objects.add(HEAP, { object: heap });
}

/** The calls of `PROCSYNC_SHARED_HEAP`. */
function heapCalls<Params extends SharedParams, Made extends Heap<HeapError>>(
  Kind: new (...args: never[]) => Made,
  module: Pick<SharedModule<Params, Made>, 'name' | 'of' | 'params'>,
): Bindings {
  const get = (program: Program, handle: number): Made => {
    // To the calls of Memory, a null handle is the default heap.
    program.objects.get(HEAP, handle);
    return heapOf(program, handle, Kind);
  };
  return {
    ...sharedObjectCalls({
      ...module,
      add: ({ objects }, object) => objects.add(HEAP, { object }),
      get,
      remove: ({ objects }, handle) => objects.remove(HEAP, handle),
    }),
    *[`${module.name}_alloc`](program: Program, handle: number, size: number, align: number) {
      return opened(program, handle, yield* get(program, handle).alloc(size >>> 0, align >>> 0));
    },
    [`${module.name}_free`]: (program: Program, handle: number, block: number, size: number) =>
      get(program, handle).free(block >>> 0, size >>> 0),
    [`procsync_${module.name}_getStats`]: MEMORY_CALLS.procsync_Heap_getStats,
  };
}
