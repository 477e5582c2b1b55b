#ifndef PROCSYNC_TI_IPC_HEAPBUFMP_H
#define PROCSYNC_TI_IPC_HEAPBUFMP_H

#include <xdc/runtime/IHeap.h>
#include <xdc/runtime/Memory.h>
#include <ti/ipc/GateMP.h>

enum { PROCSYNC_STATUSES(HeapBufMP) };

typedef struct HeapBufMP_Object *HeapBufMP_Handle;
typedef struct HeapBufMP_Params {
    String name;
    UInt16 regionId;
    Ptr sharedAddr;
    SizeT blockSize;
    UInt numBlocks;
    SizeT align;
    Bool exact;
    GateMP_Handle gate;
} HeapBufMP_Params;
typedef struct HeapBufMP_ExtendedStats { UInt maxAllocatedBlocks, numAllocatedBlocks; } HeapBufMP_ExtendedStats;
static const HeapBufMP_Params HeapBufMP_PARAMS = { 0 };

PROCSYNC_SHARED_HEAP(HeapBufMP)
PROCSYNC_SHARED_PARAMS(HeapBufMP, (CString, UInt, Ptr, GateMP_Handle, SizeT, UInt, SizeT, Bool),
    (p->name, p->regionId, p->sharedAddr, p->gate, p->blockSize, p->numBlocks, p->align, p->exact))
Void procsync_HeapBufMP_getExtendedStats(HeapBufMP_Handle handle, UInt *most, UInt *allocated);

PROCSYNC_INLINE Void HeapBufMP_getExtendedStats(HeapBufMP_Handle handle, HeapBufMP_ExtendedStats *stats)
{
    procsync_HeapBufMP_getExtendedStats(handle, &stats->maxAllocatedBlocks, &stats->numAllocatedBlocks);
}

#endif
