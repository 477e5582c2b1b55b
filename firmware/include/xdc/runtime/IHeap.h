#ifndef PROCSYNC_XDC_RUNTIME_IHEAP_H
#define PROCSYNC_XDC_RUNTIME_IHEAP_H

#include <procsync/module.h>

typedef struct IHeap_Object *IHeap_Handle, *xdc_runtime_IHeap_Handle;
typedef UArg Memory_Size;

typedef struct Memory_Stats {
    Memory_Size totalSize;
    Memory_Size totalFreeSize;
    Memory_Size largestFreeSize;
} Memory_Stats, xdc_runtime_Memory_Stats;

/* In each of these, a heap of NULL is the default one. */
Ptr procsync_Heap_alloc(Ptr heap, SizeT size, SizeT align);
Void procsync_Heap_free(Ptr heap, Ptr block, SizeT size);
Void procsync_Heap_getStats(Ptr heap, Memory_Size *size, Memory_Size *free, Memory_Size *largest);
Bool procsync_Heap_isBlocking(Ptr heap);

PROCSYNC_INLINE Ptr IHeap_alloc(Ptr heap, SizeT size, SizeT align, Error_Block *eb)
{
    return procsync_orRaise(procsync_Heap_alloc(heap, size, align), eb, Error_E_memory, (IArg)heap,
                            (IArg)size);
}

PROCSYNC_INLINE Void IHeap_getStats(Ptr heap, Memory_Stats *stats)
{
    procsync_Heap_getStats(heap, &stats->totalSize, &stats->totalFreeSize, &stats->largestFreeSize);
}

#define IHeap_free procsync_Heap_free
#define IHeap_isBlocking procsync_Heap_isBlocking

#endif
