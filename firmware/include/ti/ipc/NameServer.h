#ifndef PROCSYNC_TI_IPC_NAMESERVER_H
#define PROCSYNC_TI_IPC_NAMESERVER_H

#include <procsync/ipc.h>

enum { PROCSYNC_STATUSES(NameServer), NameServer_E_NAMETOOLONG = -11 };
#define NameServer_ALLOWGROWTH (~0)
#define NameServer_Params_MAXNAMELEN 16

typedef struct NameServer_Object *NameServer_Handle;
typedef struct NameServer_Params {
    UInt maxRuntimeEntries;
    Ptr tableHeap;
    Bool checkExisting;
    UInt maxValueLen, maxNameLen;
} NameServer_Params;
static const NameServer_Params NameServer_PARAMS = { ~0u, NULL, TRUE, 0, NameServer_Params_MAXNAMELEN };

NameServer_Handle procsync_NameServer_create(CString name, UInt most, Bool check, UInt valueLen, UInt nameLen);
Int NameServer_delete(NameServer_Handle *handlePtr);
NameServer_Handle NameServer_getHandle(CString name);
Ptr NameServer_add(NameServer_Handle handle, CString name, Ptr buf, UInt32 len);
Ptr NameServer_addUInt32(NameServer_Handle handle, CString name, UInt32 value);
Int NameServer_get(NameServer_Handle handle, CString name, Ptr buf, UInt32 *len, UInt16 procIds[]);
Int NameServer_getUInt32(NameServer_Handle handle, CString name, Ptr buf, UInt16 procIds[]);
Int NameServer_getLocal(NameServer_Handle handle, CString name, Ptr buf, UInt32 *len);
Int NameServer_getLocalUInt32(NameServer_Handle handle, CString name, Ptr buf);
Int NameServer_match(NameServer_Handle handle, CString name, UInt32 *value);
Int NameServer_remove(NameServer_Handle handle, CString name);
Int NameServer_removeEntry(NameServer_Handle handle, Ptr entry);

PROCSYNC_INLINE Void NameServer_Params_init(NameServer_Params *p) { *p = NameServer_PARAMS; }

PROCSYNC_INLINE NameServer_Handle NameServer_create(CString name, const NameServer_Params *p)
{
    if (!p) p = &NameServer_PARAMS;
    return procsync_NameServer_create(name, p->maxRuntimeEntries, p->checkExisting, p->maxValueLen, p->maxNameLen);
}

#endif
