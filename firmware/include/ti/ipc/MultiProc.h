#ifndef PROCSYNC_TI_IPC_MULTIPROC_H
#define PROCSYNC_TI_IPC_MULTIPROC_H

#include <procsync/ipc.h>

enum { PROCSYNC_STATUSES(MultiProc) };
#define MultiProc_INVALIDID 0xFFFF

UInt16 MultiProc_self(Void);
UInt16 MultiProc_getId(CString name);
String MultiProc_getName(UInt16 id);
UInt16 MultiProc_getNumProcessors(Void);
UInt16 MultiProc_getNumProcsInCluster(Void);
UInt16 MultiProc_getBaseIdOfCluster(Void);
UInt16 *MultiProc_getClusterProcList(Void);
Int MultiProc_setLocalId(UInt16 id);
Int MultiProc_setBaseIdOfCluster(UInt16 id);

#endif
