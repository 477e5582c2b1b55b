import type { BucketParams } from '../../../actors/ipc/heap/buckets.js';
import { HeapBuf, HeapMem } from '../../../actors/memory/heaps.js';
import type { Bindings } from '../binding.js';
import { create, lifeOf, loadWord, storeWord } from '../instances.js';
import { addressInC, bufferOf, HEAP, heapOf, opened, toFree, type KeptHeap } from '../xdc/heap.js';

/** One more than a HeapMultiBuf takes, which then refuses the list. */
const TOO_MANY_BUCKETS = 65;

export const HEAP_CALLS: Bindings = {
  ...lifeOf('Heap', HEAP),
  procsync_HeapMem_create: (program, at, label, buffer, size, minBlockAlign) =>
    create(program, HEAP, { at, label }, (name) =>
      within(buffer, size, program.cpu.heapMem(name, { size: size >>> 0, minBlockAlign })),
    ),
  *procsync_HeapMem_getExtendedStats(program, handle, buffer, size) {
    const stats = yield* heapOf(program, handle, HeapMem).getExtendedStats();
    yield* storeWord(program, buffer, addressInC(program, handle, stats.buf));
    yield* storeWord(program, size, stats.size);
  },
  *HeapMem_allocUnprotected(program, handle, size, align) {
    const heap = heapOf(program, handle, HeapMem);
    return opened(program, handle, yield* heap.allocUnprotected(size >>> 0, align || undefined));
  },
  HeapMem_freeUnprotected: (program, handle, block, size) =>
    heapOf(program, handle, HeapMem).freeUnprotected(toFree(program, handle, block), size >>> 0),
  HeapMem_restore: (program, handle) => heapOf(program, handle, HeapMem).restore(),
  HeapMem_enter: ({ cpu }) => cpu.memory.getHeapMemGate().enter(),
  HeapMem_leave: ({ cpu }, key) => cpu.memory.getHeapMemGate().leave(key),

  procsync_HeapBuf_create: (program, at, label, buffer, size, blockSize, numBlocks, align) =>
    create(program, HEAP, { at, label }, (name) => {
      const options = { ...bucketOf(blockSize, numBlocks, align), trackMaxAllocs: true };
      return within(buffer, size, program.cpu.heapBuf(name, options));
    }),
  *procsync_HeapBuf_getExtendedStats(program, handle, most, allocated) {
    const stats = yield* heapOf(program, handle, HeapBuf).getExtendedStats();
    yield* storeWord(program, most, stats.maxAllocatedBlocks);
    yield* storeWord(program, allocated, stats.numAllocatedBlocks);
  },
  HeapBuf_getBlockSize: (program, handle) =>
    heapOf(program, handle, HeapBuf).ref.settings.buckets[0]!.blockSize,

  *procsync_HeapMultiBuf_create(program, at, label, mayBorrow, count, stride, ...fields) {
    const bufParams: BucketParams[] = [];
    for (let i = 0; i < Math.min(count, TOO_MANY_BUCKETS); i++) {
      const values: number[] = [];
      for (const field of fields) values.push(yield* loadWord(program, field + i * stride));
      bufParams.push(bucketOf(...(values as [number, number, number])));
    }
    return yield* create(program, HEAP, { at, label }, (name) => ({
      object: program.cpu.heapMultiBuf(name, { bufParams, blockBorrow: mayBorrow !== 0 }),
    }));
  },
};

/** Some devices allow less than the least that is modelled. */
function bucketOf(blockSize: number, numBlocks: number, align: number): BucketParams {
  return {
    blockSize: blockSize && Math.max(8, blockSize >>> 0),
    numBlocks: numBlocks >>> 0,
    ...(align > 8 && { align }),
  };
}

/** Its blocks lie in the program's buffer, if that holds them. */
function within(buffer: number, size: number, object: HeapMem | HeapBuf): KeptHeap {
  const { start, length } = bufferOf(object);
  return buffer !== 0 && length <= size >>> 0
    ? { object, shift: (buffer >>> 0) - start }
    : { object };
}
