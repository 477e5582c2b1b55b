#ifndef PROCSYNC_TI_SYSBIOS_HEAPS_HEAPBUF_H
#define PROCSYNC_TI_SYSBIOS_HEAPS_HEAPBUF_H

#include <procsync/heap.h>

PROCSYNC_HANDLE(HeapBuf);

typedef struct HeapBuf_Params {
    PROCSYNC_PARAMS;
    SizeT align;
    UInt numBlocks;
    SizeT blockSize;
    Memory_Size bufSize;
    Ptr buf;
} HeapBuf_Params;

typedef struct HeapBuf_ExtendedStats {
    UInt maxAllocatedBlocks;
    UInt numAllocatedBlocks;
} HeapBuf_ExtendedStats;

HeapBuf_Handle procsync_HeapBuf_create(HeapBuf_Struct *at, CString name, Ptr buf, SizeT bufSize,
                                       SizeT blockSize, UInt numBlocks, SizeT align);
Void procsync_HeapBuf_getExtendedStats(HeapBuf_Handle heap, UInt *most, UInt *allocated);

SizeT HeapBuf_getBlockSize(HeapBuf_Handle heap);

PROCSYNC_INLINE Void HeapBuf_Params_init(HeapBuf_Params *params) { PROCSYNC_CLEAR(params); }

PROCSYNC_INLINE HeapBuf_Handle procsync_makeHeapBuf(HeapBuf_Struct *at, const HeapBuf_Params *params)
{
    PROCSYNC_DEFAULTS(HeapBuf, params);
    return procsync_HeapBuf_create(at, PROCSYNC_NAME(params), params->buf, params->bufSize,
                                   params->blockSize, params->numBlocks, params->align);
}

PROCSYNC_INLINE HeapBuf_Handle HeapBuf_create(const HeapBuf_Params *params, Error_Block *eb)
{
    return procsync_makeHeapBuf(NULL, params);
}

PROCSYNC_INLINE Void HeapBuf_construct(HeapBuf_Struct *heap, const HeapBuf_Params *params,
                                       Error_Block *eb)
{
    procsync_makeHeapBuf(PROCSYNC_AT(heap), params);
}

PROCSYNC_INLINE Void HeapBuf_getExtendedStats(HeapBuf_Handle heap, HeapBuf_ExtendedStats *stats)
{
    procsync_HeapBuf_getExtendedStats(heap, &stats->maxAllocatedBlocks, &stats->numAllocatedBlocks);
}

PROCSYNC_HEAP(HeapBuf, ti_sysbios_heaps_HeapBuf);

#endif
