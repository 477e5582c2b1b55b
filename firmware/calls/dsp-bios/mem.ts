import type { Bindings } from '../binding.js';
import { allocate, free, MEMORY_CALLS, segmentAt } from '../xdc/heap.js';

export const MEM_CALLS: Bindings = {
  // An alignment of 1 asks for none, as 0 does.
  MEM_alloc: (program, id, size, align) =>
    allocate(program, segmentAt(program, id), size, align === 1 ? 0 : align),
  *MEM_free(program, id, block, size) {
    yield* free(program, segmentAt(program, id), block, size);
    return true;
  },
  procsync_MEM_stat: (program, id, size, left, largest) =>
    MEMORY_CALLS.procsync_Heap_getStats(program, segmentAt(program, id), size, left, largest),
};
