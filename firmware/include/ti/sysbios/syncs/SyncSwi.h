#ifndef PROCSYNC_TI_SYSBIOS_SYNCS_SYNCSWI_H
#define PROCSYNC_TI_SYSBIOS_SYNCS_SYNCSWI_H

#include <xdc/runtime/knl/ISync.h>
#include <ti/sysbios/knl/Swi.h>

typedef struct SyncSwi_Params { PROCSYNC_PARAMS; Swi_Handle swi; } SyncSwi_Params;

PROCSYNC_INLINE Void SyncSwi_Params_init(SyncSwi_Params *p) { PROCSYNC_CLEAR(p); }
PROCSYNC_SYNC(SyncSwi, (Swi_Handle), (p->swi))

#endif
