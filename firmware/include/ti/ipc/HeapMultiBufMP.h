#ifndef PROCSYNC_TI_IPC_HEAPMULTIBUFMP_H
#define PROCSYNC_TI_IPC_HEAPMULTIBUFMP_H

#include <xdc/runtime/IHeap.h>
#include <xdc/runtime/Memory.h>
#include <ti/ipc/GateMP.h>

enum { PROCSYNC_STATUSES(HeapMultiBufMP) };
#define HeapMultiBufMP_MAXBUCKETS 8u

typedef struct HeapMultiBufMP_Object *HeapMultiBufMP_Handle;
typedef struct HeapMultiBufMP_Bucket { SizeT blockSize; UInt numBlocks; SizeT align; } HeapMultiBufMP_Bucket;
typedef struct HeapMultiBufMP_Params {
    GateMP_Handle gate;
    Bool exact;
    String name;
    Int numBuckets;
    HeapMultiBufMP_Bucket *bucketEntries;
    UInt16 regionId;
    Ptr sharedAddr;
} HeapMultiBufMP_Params;
typedef UInt HeapMultiBufMP_Figures[HeapMultiBufMP_MAXBUCKETS];
typedef struct HeapMultiBufMP_ExtendedStats {
    UInt numBuckets;
    HeapMultiBufMP_Figures numBlocks, blockSize, align, maxAllocatedBlocks, numAllocatedBlocks;
} HeapMultiBufMP_ExtendedStats;
static const HeapMultiBufMP_Params HeapMultiBufMP_PARAMS = { 0 };

PROCSYNC_SHARED_HEAP(HeapMultiBufMP)
PROCSYNC_SHARED_PARAMS(HeapMultiBufMP, (CString, UInt, Ptr, GateMP_Handle, Bool, Int, HeapMultiBufMP_Bucket *),
    (p->name, p->regionId, p->sharedAddr, p->gate, p->exact, p->numBuckets, p->bucketEntries))
UInt procsync_HeapMultiBufMP_getExtendedStats(HeapMultiBufMP_Handle handle, UInt *numBlocks, UInt *blockSize,
    UInt *align, UInt *most, UInt *allocated);

PROCSYNC_INLINE Void HeapMultiBufMP_getExtendedStats(HeapMultiBufMP_Handle handle, HeapMultiBufMP_ExtendedStats *s)
{
    s->numBuckets = procsync_HeapMultiBufMP_getExtendedStats(handle, s->numBlocks, s->blockSize, s->align,
        s->maxAllocatedBlocks, s->numAllocatedBlocks);
}

#endif
