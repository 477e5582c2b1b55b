#ifndef PROCSYNC_PROCSYNC_IPC_H
#define PROCSYNC_PROCSYNC_IPC_H

#include <xdc/std.h>

/* The statuses that all of IPC's modules number alike. */
#define PROCSYNC_COMMON_STATUSES(M) \
    M##_S_BUSY = 2, M##_S_ALREADYSETUP = 1, M##_S_SUCCESS = 0, M##_E_FAIL = -1, \
    M##_E_INVALIDARG = -2, M##_E_MEMORY = -3, M##_E_ALREADYEXISTS = -4, M##_E_NOTFOUND = -5, \
    M##_E_TIMEOUT = -6, M##_E_INVALIDSTATE = -7, M##_E_OSFAILURE = -8

/* With those that only Notify numbers otherwise. */
#define PROCSYNC_STATUSES(M) PROCSYNC_COMMON_STATUSES(M), M##_E_RESOURCE = -9, M##_E_RESTART = -10

/* The calls of each object that other processors can open. */
#define PROCSYNC_SHARED_OBJECT(M) \
    Int M##_open(CString name, M##_Handle *handlePtr); \
    Int M##_openByAddr(Ptr sharedAddr, M##_Handle *handlePtr); \
    Int M##_close(M##_Handle *handlePtr); \
    Int M##_delete(M##_Handle *handlePtr)

#define PROCSYNC_SHARED_HEAP(M) \
    PROCSYNC_SHARED_OBJECT(M); \
    Ptr M##_alloc(M##_Handle handle, SizeT size, SizeT align); \
    Void M##_free(M##_Handle handle, Ptr block, SizeT size); \
    Void procsync_##M##_getStats(M##_Handle, SizeT *total, SizeT *totalFree, SizeT *largestFree); \
    PROCSYNC_INLINE Void M##_getStats(M##_Handle handle, Ptr stats) \
    { \
        Memory_Stats *to = (Memory_Stats *)stats; \
        procsync_##M##_getStats(handle, &to->totalSize, &to->totalFreeSize, &to->largestFreeSize); \
    } \
    PROCSYNC_INLINE IHeap_Handle M##_Handle_upCast(M##_Handle handle) { return (IHeap_Handle)handle; }

/* Its creation and its size take the same fields, of which `p` is the Params. */
#define PROCSYNC_SHARED_PARAMS(M, types, fields) \
    M##_Handle procsync_##M##_create types; \
    SizeT procsync_##M##_sharedMemReq types; \
    PROCSYNC_INLINE Void M##_Params_init(M##_Params *p) { *p = M##_PARAMS; } \
    PROCSYNC_INLINE M##_Handle M##_create(const M##_Params *p) \
    { \
        if (!p) p = &M##_PARAMS; \
        return procsync_##M##_create fields; \
    } \
    PROCSYNC_INLINE SizeT M##_sharedMemReq(const M##_Params *p) \
    { \
        if (!p) p = &M##_PARAMS; \
        return procsync_##M##_sharedMemReq fields; \
    }

#endif
