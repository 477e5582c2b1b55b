#ifndef PROCSYNC_PROCSYNC_HEAP_H
#define PROCSYNC_PROCSYNC_HEAP_H

#include <xdc/runtime/Assert.h>
#include <xdc/runtime/Memory.h>

/* What every heap's module has, beside its Params and the ways to make one. */
#define PROCSYNC_HEAP(M, Long)                                                                \
    PROCSYNC_INLINE Ptr M##_alloc(M##_Handle heap, SizeT size, SizeT align, Error_Block *eb)  \
    {                                                                                         \
        return IHeap_alloc(heap, size, align, eb);                                            \
    }                                                                                         \
    PROCSYNC_INLINE Void M##_free(M##_Handle heap, Ptr block, SizeT size)                     \
    {                                                                                         \
        IHeap_free(heap, block, size);                                                        \
    }                                                                                         \
    PROCSYNC_INLINE Void M##_getStats(M##_Handle heap, Memory_Stats *stats)                   \
    {                                                                                         \
        IHeap_getStats(heap, stats);                                                          \
    }                                                                                         \
    PROCSYNC_INLINE Bool M##_isBlocking(M##_Handle heap) { return IHeap_isBlocking(heap); }   \
    PROCSYNC_INLINE IHeap_Handle M##_Handle_upCast(M##_Handle heap) { return (Ptr)heap; }     \
    PROCSYNC_INLINE M##_Handle M##_Handle_downCast(IHeap_Handle heap) { return (Ptr)heap; }   \
    PROCSYNC_INLINE IHeap_Handle M##_Handle_to_xdc_runtime_IHeap(M##_Handle heap)             \
    {                                                                                         \
        return (Ptr)heap;                                                                     \
    }                                                                                         \
    PROCSYNC_LIFE(M, Heap);                                                                   \
    PROCSYNC_LONG_TYPES(M, Long)

#endif
