#ifndef PROCSYNC_TI_IPC_GATEMP_H
#define PROCSYNC_TI_IPC_GATEMP_H

#include <procsync/ipc.h>

enum { PROCSYNC_STATUSES(GateMP) };

typedef enum GateMP_LocalProtect {
    GateMP_LocalProtect_NONE, GateMP_LocalProtect_INTERRUPT, GateMP_LocalProtect_TASKLET,
    GateMP_LocalProtect_THREAD, GateMP_LocalProtect_PROCESS
} GateMP_LocalProtect;
typedef enum GateMP_RemoteProtect {
    GateMP_RemoteProtect_NONE, GateMP_RemoteProtect_SYSTEM, GateMP_RemoteProtect_CUSTOM1,
    GateMP_RemoteProtect_CUSTOM2
} GateMP_RemoteProtect;
typedef struct GateMP_Object *GateMP_Handle;
typedef struct GateMP_Params {
    String name;
    UInt16 regionId;
    Ptr sharedAddr;
    GateMP_LocalProtect localProtect;
    GateMP_RemoteProtect remoteProtect;
} GateMP_Params;
static const GateMP_Params GateMP_PARAMS = { NULL, 0, NULL, GateMP_LocalProtect_THREAD, GateMP_RemoteProtect_SYSTEM };

PROCSYNC_SHARED_OBJECT(GateMP);
PROCSYNC_SHARED_PARAMS(GateMP, (CString, UInt, Ptr, UInt, UInt),
    (p->name, p->regionId, p->sharedAddr, p->localProtect, p->remoteProtect))
IArg GateMP_enter(GateMP_Handle handle);
Void GateMP_leave(GateMP_Handle handle, IArg key);
GateMP_Handle GateMP_getDefaultRemote(Void);
GateMP_LocalProtect GateMP_getLocalProtect(GateMP_Handle handle);
GateMP_RemoteProtect GateMP_getRemoteProtect(GateMP_Handle handle);

#endif
