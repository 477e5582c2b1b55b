#ifndef PROCSYNC_TI_IPC_HEAPMEMMP_H
#define PROCSYNC_TI_IPC_HEAPMEMMP_H

#include <xdc/runtime/IHeap.h>
#include <xdc/runtime/Memory.h>
#include <ti/ipc/GateMP.h>

enum { PROCSYNC_STATUSES(HeapMemMP) };

typedef struct HeapMemMP_Object *HeapMemMP_Handle;
typedef struct HeapMemMP_Params {
    String name;
    UInt16 regionId;
    Ptr sharedAddr;
    SizeT sharedBufSize;
    GateMP_Handle gate;
} HeapMemMP_Params;
typedef struct HeapMemMP_ExtendedStats { Ptr buf; SizeT size; } HeapMemMP_ExtendedStats;
static const HeapMemMP_Params HeapMemMP_PARAMS = { 0 };

PROCSYNC_SHARED_HEAP(HeapMemMP)
PROCSYNC_SHARED_PARAMS(HeapMemMP, (CString, UInt, Ptr, GateMP_Handle, SizeT),
    (p->name, p->regionId, p->sharedAddr, p->gate, p->sharedBufSize))
Void HeapMemMP_restore(HeapMemMP_Handle handle);
Void procsync_HeapMemMP_getExtendedStats(HeapMemMP_Handle handle, Ptr *buf, SizeT *size);

PROCSYNC_INLINE Void HeapMemMP_getExtendedStats(HeapMemMP_Handle handle, HeapMemMP_ExtendedStats *stats)
{
    procsync_HeapMemMP_getExtendedStats(handle, &stats->buf, &stats->size);
}

#endif
