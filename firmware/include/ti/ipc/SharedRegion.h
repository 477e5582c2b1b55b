#ifndef PROCSYNC_TI_IPC_SHAREDREGION_H
#define PROCSYNC_TI_IPC_SHAREDREGION_H

#include <procsync/ipc.h>

enum { PROCSYNC_STATUSES(SharedRegion) };
#define SharedRegion_INVALIDREGIONID 0xFFFF
#define SharedRegion_DEFAULTOWNERID 0xFFFF

typedef Bits32 SharedRegion_SRPtr;
typedef struct SharedRegion_Entry {
    Ptr base;
    SizeT len;
    UInt16 ownerProcId;
    Bool isValid, cacheEnable;
    SizeT cacheLineSize;
    Bool createHeap;
    String name;
} SharedRegion_Entry;

UInt16 SharedRegion_getNumRegions(Void);
UInt16 SharedRegion_getId(Ptr addr);
UInt16 SharedRegion_getIdByName(CString name);
Ptr SharedRegion_getHeap(UInt16 regionId);
Ptr SharedRegion_getPtr(SharedRegion_SRPtr srPtr);
SharedRegion_SRPtr SharedRegion_getSRPtr(Ptr addr, UInt16 regionId);
SharedRegion_SRPtr SharedRegion_invalidSRPtr(Void);
SizeT SharedRegion_getCacheLineSize(UInt16 regionId);
Bool SharedRegion_isCacheEnabled(UInt16 regionId);
Bool SharedRegion_translateEnabled(Void);
Int SharedRegion_clearEntry(UInt16 regionId);
Int procsync_SharedRegion_setEntry(UInt id, Ptr base, SizeT len, UInt owner, Bool isValid, Bool cacheEnable,
    SizeT cacheLineSize, Bool createHeap, CString name);
/* One field of an entry, by its name. */
UArg procsync_SharedRegion_field(UInt id, CString field);

PROCSYNC_INLINE Void SharedRegion_entryInit(SharedRegion_Entry *entry)
{
    static const SharedRegion_Entry initial = { NULL, 0, 0, FALSE, TRUE, 128, TRUE, NULL };
    *entry = initial;
}

PROCSYNC_INLINE Int SharedRegion_setEntry(UInt16 id, SharedRegion_Entry *e)
{
    return procsync_SharedRegion_setEntry(id, e->base, e->len, e->ownerProcId, e->isValid, e->cacheEnable,
        e->cacheLineSize, e->createHeap, e->name);
}

PROCSYNC_INLINE Int SharedRegion_getEntry(UInt16 id, SharedRegion_Entry *entry)
{
    SharedRegion_entryInit(entry);
    entry->len = procsync_SharedRegion_field(id, "len");
    if (entry->len == 0) return SharedRegion_S_SUCCESS;
    entry->isValid = TRUE;
    entry->base = (Ptr)procsync_SharedRegion_field(id, "base");
    entry->ownerProcId = procsync_SharedRegion_field(id, "owner");
    entry->cacheEnable = procsync_SharedRegion_field(id, "cacheEnable");
    entry->cacheLineSize = procsync_SharedRegion_field(id, "cacheLineSize");
    entry->createHeap = procsync_SharedRegion_field(id, "createHeap");
    entry->name = (String)procsync_SharedRegion_field(id, "name");
    return SharedRegion_S_SUCCESS;
}

#endif
