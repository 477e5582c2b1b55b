#ifndef PROCSYNC_XDC_RUNTIME_KNL_ISYNC_H
#define PROCSYNC_XDC_RUNTIME_KNL_ISYNC_H

#include <procsync/module.h>

typedef struct ISync_Object *ISync_Handle;

/* A synchronizer serves a MessageQ. `fields` are those of its Params `p`. */
#define PROCSYNC_SYNC(M, types, fields) \
    typedef struct M##_Object *M##_Handle; \
    M##_Handle procsync_##M##_create types; \
    Void procsync_Sync_delete(Ptr sync); \
    PROCSYNC_INLINE M##_Handle M##_create(const M##_Params *p, Error_Block *eb) \
    { \
        PROCSYNC_DEFAULTS(M, p); \
        return procsync_##M##_create fields; \
    } \
    PROCSYNC_INLINE Void M##_delete(M##_Handle *handle) \
    { \
        procsync_Sync_delete(*handle); \
        *handle = NULL; \
    } \
    PROCSYNC_INLINE ISync_Handle M##_Handle_upCast(M##_Handle handle) { return (ISync_Handle)handle; }

#endif
