#ifndef PROCSYNC_TI_IPC_IPC_H
#define PROCSYNC_TI_IPC_IPC_H

#include <procsync/ipc.h>

enum { PROCSYNC_STATUSES(Ipc), Ipc_E_NOTREADY = -11 };

Int Ipc_start(Void);
Int Ipc_stop(Void);
Int Ipc_attach(UInt16 remoteProcId);
Int Ipc_detach(UInt16 remoteProcId);
Bool Ipc_isAttached(UInt16 remoteProcId);
Int Ipc_readConfig(UInt16 remoteProcId, UInt32 tag, Ptr cfg, SizeT size);
Int Ipc_writeConfig(UInt16 remoteProcId, UInt32 tag, Ptr cfg, SizeT size);
Int Ipc_clusterConfig(Void);

#endif
