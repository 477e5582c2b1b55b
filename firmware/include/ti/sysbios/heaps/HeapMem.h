#ifndef PROCSYNC_TI_SYSBIOS_HEAPS_HEAPMEM_H
#define PROCSYNC_TI_SYSBIOS_HEAPS_HEAPMEM_H

#include <procsync/heap.h>

PROCSYNC_HANDLE(HeapMem);

typedef struct HeapMem_Params {
    PROCSYNC_PARAMS;
    SizeT minBlockAlign;
    Ptr buf;
    Memory_Size size;
} HeapMem_Params;

typedef struct HeapMem_ExtendedStats {
    Ptr buf;
    SizeT size;
} HeapMem_ExtendedStats;

HeapMem_Handle procsync_HeapMem_create(HeapMem_Struct *at, CString name, Ptr buf, SizeT size,
                                       SizeT minBlockAlign);
Ptr HeapMem_allocUnprotected(HeapMem_Handle heap, SizeT size, SizeT align);
Void procsync_HeapMem_getExtendedStats(HeapMem_Handle heap, Ptr *buf, SizeT *size);

Void HeapMem_freeUnprotected(HeapMem_Handle heap, Ptr block, SizeT size);
Void HeapMem_restore(HeapMem_Handle heap);
IArg HeapMem_enter(Void);
Void HeapMem_leave(IArg key);

PROCSYNC_INLINE Void HeapMem_Params_init(HeapMem_Params *params) { PROCSYNC_CLEAR(params); }

PROCSYNC_INLINE HeapMem_Handle procsync_makeHeapMem(HeapMem_Struct *at, const HeapMem_Params *params)
{
    PROCSYNC_DEFAULTS(HeapMem, params);
    return procsync_HeapMem_create(at, PROCSYNC_NAME(params), params->buf, params->size,
                                   params->minBlockAlign);
}

PROCSYNC_INLINE HeapMem_Handle HeapMem_create(const HeapMem_Params *params, Error_Block *eb)
{
    return procsync_makeHeapMem(NULL, params);
}

PROCSYNC_INLINE Void HeapMem_construct(HeapMem_Struct *heap, const HeapMem_Params *params)
{
    procsync_makeHeapMem(PROCSYNC_AT(heap), params);
}

PROCSYNC_INLINE Void HeapMem_getExtendedStats(HeapMem_Handle heap, HeapMem_ExtendedStats *stats)
{
    procsync_HeapMem_getExtendedStats(heap, &stats->buf, &stats->size);
}

PROCSYNC_HEAP(HeapMem, ti_sysbios_heaps_HeapMem);

#endif
