#ifndef PROCSYNC_TI_SYSBIOS_HEAPS_HEAPMULTIBUF_H
#define PROCSYNC_TI_SYSBIOS_HEAPS_HEAPMULTIBUF_H

#include <ti/sysbios/heaps/HeapBuf.h>

PROCSYNC_HANDLE(HeapMultiBuf);

/* The blocks lie in memory of the heap's own, not in the `buf` of each of `bufParams`. */
typedef struct HeapMultiBuf_Params {
    PROCSYNC_PARAMS;
    Int numBufs;
    Bool blockBorrow;
    HeapBuf_Params *bufParams;
} HeapMultiBuf_Params;

/* The three fields are those of the first of `numBufs` Params, which are `stride` bytes apart. */
HeapMultiBuf_Handle procsync_HeapMultiBuf_create(HeapMultiBuf_Struct *at, CString name,
                                                 Bool blockBorrow, Int numBufs, SizeT stride,
                                                 SizeT *blockSize, UInt *numBlocks, SizeT *align);

PROCSYNC_INLINE Void HeapMultiBuf_Params_init(HeapMultiBuf_Params *params) { PROCSYNC_CLEAR(params); }

PROCSYNC_INLINE HeapMultiBuf_Handle procsync_makeHeapMultiBuf(HeapMultiBuf_Struct *at,
                                                              const HeapMultiBuf_Params *params)
{
    HeapBuf_Params *first = params->bufParams;
    return procsync_HeapMultiBuf_create(at, PROCSYNC_NAME(params), params->blockBorrow,
                                        params->numBufs, sizeof *first, &first->blockSize,
                                        &first->numBlocks, &first->align);
}

PROCSYNC_INLINE HeapMultiBuf_Handle HeapMultiBuf_create(const HeapMultiBuf_Params *params,
                                                        Error_Block *eb)
{
    return procsync_makeHeapMultiBuf(NULL, params);
}

PROCSYNC_INLINE Void HeapMultiBuf_construct(HeapMultiBuf_Struct *heap,
                                            const HeapMultiBuf_Params *params, Error_Block *eb)
{
    procsync_makeHeapMultiBuf(PROCSYNC_AT(heap), params);
}

PROCSYNC_HEAP(HeapMultiBuf, ti_sysbios_heaps_HeapMultiBuf);

#endif
