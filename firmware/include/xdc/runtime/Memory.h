#ifndef PROCSYNC_XDC_RUNTIME_MEMORY_H
#define PROCSYNC_XDC_RUNTIME_MEMORY_H

#include <xdc/runtime/IHeap.h>

#define Memory_Q_BLOCKING 1
#define Memory_defaultHeapInstance (procsync_defaultHeap())
#define Memory_getMaxDefaultTypeAlign() ((SizeT)8)
#define Memory_alloc IHeap_alloc
#define Memory_free IHeap_free
#define Memory_getStats IHeap_getStats
#define Memory_calloc(heap, size, align, eb) Memory_valloc(heap, size, align, 0, eb)
#define Memory_query(heap, quality) ((quality) == Memory_Q_BLOCKING && IHeap_isBlocking(heap))

IHeap_Handle procsync_defaultHeap(Void);

PROCSYNC_INLINE Ptr Memory_valloc(Ptr heap, SizeT size, SizeT align, Char value, Error_Block *eb)
{
    Ptr block = IHeap_alloc(heap, size, align, eb);
    if (block) __builtin_memset(block, value, size);
    return block;
}

#define xdc_runtime_Memory_alloc Memory_alloc
#define xdc_runtime_Memory_calloc Memory_calloc
#define xdc_runtime_Memory_free Memory_free

#endif
