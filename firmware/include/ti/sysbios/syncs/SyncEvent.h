#ifndef PROCSYNC_TI_SYSBIOS_SYNCS_SYNCEVENT_H
#define PROCSYNC_TI_SYSBIOS_SYNCS_SYNCEVENT_H

#include <xdc/runtime/knl/ISync.h>
#include <ti/sysbios/knl/Event.h>

typedef struct SyncEvent_Params { PROCSYNC_PARAMS; Event_Handle event; UInt eventId; } SyncEvent_Params;

PROCSYNC_INLINE Void SyncEvent_Params_init(SyncEvent_Params *p)
{
    PROCSYNC_CLEAR(p);
    p->eventId = Event_Id_00;
}

PROCSYNC_SYNC(SyncEvent, (Event_Handle, UInt), (p->event, p->eventId))

#endif
