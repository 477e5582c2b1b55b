#ifndef PROCSYNC_TI_SYSBIOS_KNL_SEMAPHORE_H
#define PROCSYNC_TI_SYSBIOS_KNL_SEMAPHORE_H

#include <ti/sysbios/knl/Event.h>

PROCSYNC_HANDLE(Semaphore);

typedef enum Semaphore_Mode {
    Semaphore_Mode_COUNTING,
    Semaphore_Mode_BINARY,
    Semaphore_Mode_COUNTING_PRIORITY,
    Semaphore_Mode_BINARY_PRIORITY
} Semaphore_Mode;

#define ti_sysbios_knl_Semaphore_Mode_COUNTING Semaphore_Mode_COUNTING
#define ti_sysbios_knl_Semaphore_Mode_BINARY Semaphore_Mode_BINARY

typedef struct Semaphore_Params {
    PROCSYNC_PARAMS;
    Event_Handle event;
    UInt eventId;
    Semaphore_Mode mode;
} Semaphore_Params;

Semaphore_Handle procsync_Semaphore_create(Semaphore_Struct *at, CString name, Int count,
                                           Semaphore_Mode mode, Event_Handle event, UInt eventId);

Bool Semaphore_pend(Semaphore_Handle semaphore, UInt32 timeout);
Void Semaphore_post(Semaphore_Handle semaphore);
Int Semaphore_getCount(Semaphore_Handle semaphore);
Void Semaphore_reset(Semaphore_Handle semaphore, Int count);
Void Semaphore_registerEvent(Semaphore_Handle semaphore, Event_Handle event, UInt eventId);

PROCSYNC_INLINE Void Semaphore_Params_init(Semaphore_Params *params)
{
    PROCSYNC_CLEAR(params);
    params->eventId = 1;
}

PROCSYNC_INLINE Semaphore_Handle procsync_makeSemaphore(Semaphore_Struct *at, Int count,
                                                        const Semaphore_Params *params)
{
    PROCSYNC_DEFAULTS(Semaphore, params);
    return procsync_Semaphore_create(at, PROCSYNC_NAME(params), count, params->mode, params->event,
                                     params->eventId);
}

PROCSYNC_INLINE Semaphore_Handle Semaphore_create(Int count, const Semaphore_Params *params,
                                                  Error_Block *eb)
{
    return procsync_makeSemaphore(NULL, count, params);
}

PROCSYNC_INLINE Void Semaphore_construct(Semaphore_Struct *semaphore, Int count,
                                         const Semaphore_Params *params)
{
    procsync_makeSemaphore(PROCSYNC_AT(semaphore), count, params);
}

PROCSYNC_LIFE(Semaphore, Semaphore);
PROCSYNC_LONG_TYPES(Semaphore, ti_sysbios_knl_Semaphore);

#define ti_sysbios_knl_Semaphore_Params_init Semaphore_Params_init
#define ti_sysbios_knl_Semaphore_create Semaphore_create
#define ti_sysbios_knl_Semaphore_construct Semaphore_construct
#define ti_sysbios_knl_Semaphore_delete Semaphore_delete
#define ti_sysbios_knl_Semaphore_handle Semaphore_handle

#endif
