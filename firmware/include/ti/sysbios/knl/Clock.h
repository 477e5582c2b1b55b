#ifndef PROCSYNC_TI_SYSBIOS_KNL_CLOCK_H
#define PROCSYNC_TI_SYSBIOS_KNL_CLOCK_H

#include <ti/sysbios/knl/Queue.h>
#include <ti/sysbios/knl/Swi.h>

PROCSYNC_HANDLE(Clock);

typedef Void (*Clock_FuncPtr)(UArg arg);
typedef Clock_FuncPtr ti_sysbios_knl_Clock_FuncPtr;

typedef struct Clock_Params {
    PROCSYNC_PARAMS;
    Bool startFlag;
    UInt32 period;
    UArg arg;
} Clock_Params;

/* In microseconds. */
#define Clock_tickPeriod (procsync_Clock_tickPeriod())
#define ti_sysbios_knl_Clock_tickPeriod Clock_tickPeriod

UInt32 procsync_Clock_tickPeriod(Void);
Clock_Handle procsync_Clock_create(Clock_Struct *at, CString name, Clock_FuncPtr fxn, UArg arg,
                                   UInt32 timeout, UInt32 period, Bool startFlag);

Void Clock_start(Clock_Handle clock);
Void Clock_stop(Clock_Handle clock);
Void Clock_setTimeout(Clock_Handle clock, UInt32 timeout);
Void Clock_setPeriod(Clock_Handle clock, UInt32 period);
Void Clock_setFunc(Clock_Handle clock, Clock_FuncPtr fxn, UArg arg);
UInt32 Clock_getTimeout(Clock_Handle clock);
UInt32 Clock_getPeriod(Clock_Handle clock);
Bool Clock_isActive(Clock_Handle clock);
UInt32 Clock_getTicks(Void);
Void Clock_tick(Void);
Void Clock_tickStop(Void);
Void Clock_tickStart(Void);
Bool Clock_tickReconfig(Void);

PROCSYNC_INLINE Void Clock_Params_init(Clock_Params *params) { PROCSYNC_CLEAR(params); }

PROCSYNC_INLINE Clock_Handle procsync_makeClock(Clock_Struct *at, Clock_FuncPtr fxn, UInt32 timeout,
                                                const Clock_Params *params)
{
    PROCSYNC_DEFAULTS(Clock, params);
    return procsync_Clock_create(at, PROCSYNC_NAME(params), fxn, params->arg, timeout,
                                 params->period, params->startFlag);
}

PROCSYNC_INLINE Clock_Handle Clock_create(Clock_FuncPtr fxn, UInt32 timeout,
                                          const Clock_Params *params, Error_Block *eb)
{
    return procsync_makeClock(NULL, fxn, timeout, params);
}

PROCSYNC_INLINE Void Clock_construct(Clock_Struct *clock, Clock_FuncPtr fxn, UInt32 timeout,
                                     const Clock_Params *params)
{
    procsync_makeClock(PROCSYNC_AT(clock), fxn, timeout, params);
}

PROCSYNC_LIFE(Clock, Clock);
PROCSYNC_LONG_TYPES(Clock, ti_sysbios_knl_Clock);

#define ti_sysbios_knl_Clock_Params_init Clock_Params_init
#define ti_sysbios_knl_Clock_create Clock_create
#define ti_sysbios_knl_Clock_construct Clock_construct
#define ti_sysbios_knl_Clock_delete Clock_delete
#define ti_sysbios_knl_Clock_handle Clock_handle

#endif
