#ifndef PROCSYNC_TI_SYSBIOS_SYNCS_SYNCSEM_H
#define PROCSYNC_TI_SYSBIOS_SYNCS_SYNCSEM_H

#include <xdc/runtime/knl/ISync.h>
#include <ti/sysbios/knl/Semaphore.h>

typedef struct SyncSem_Params { PROCSYNC_PARAMS; Semaphore_Handle sem; } SyncSem_Params;

PROCSYNC_INLINE Void SyncSem_Params_init(SyncSem_Params *p) { PROCSYNC_CLEAR(p); }
PROCSYNC_SYNC(SyncSem, (Semaphore_Handle), (p->sem))

#endif
