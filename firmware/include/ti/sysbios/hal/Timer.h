/* TI's drivers have a Timer too, so these names mean the kernel's only where this is included. */
#ifndef PROCSYNC_TI_SYSBIOS_HAL_TIMER_H
#define PROCSYNC_TI_SYSBIOS_HAL_TIMER_H

#include <ti/sysbios/hal/Hwi.h>
#include <xdc/runtime/Types.h>

PROCSYNC_HANDLE(Timer);

typedef Void (*Timer_FuncPtr)(UArg arg);

typedef enum Timer_StartMode { Timer_StartMode_AUTO, Timer_StartMode_USER } Timer_StartMode;
typedef enum Timer_RunMode { Timer_RunMode_CONTINUOUS, Timer_RunMode_ONESHOT } Timer_RunMode;
typedef enum Timer_Status { Timer_Status_INUSE, Timer_Status_FREE } Timer_Status;

typedef enum Timer_PeriodType {
    Timer_PeriodType_MICROSECS,
    Timer_PeriodType_COUNTS
} Timer_PeriodType;

typedef enum Timer_Half { Timer_Half_LOWER, Timer_Half_UPPER, Timer_Half_DEFAULT } Timer_Half;

typedef struct Timer_Params {
    PROCSYNC_PARAMS;
    Timer_RunMode runMode;
    Timer_StartMode startMode;
    UArg arg;
    UInt32 period;
    Timer_PeriodType periodType;
    Types_FreqHz extFreq;
    Hwi_Params *hwiParams;
    Int intNum;
    /* These set up hardware. */
    Timer_Half half;
    Int clockSource;
    Bool altclk;
} Timer_Params;

#define Timer_ANY (~0u)
#define Timer_E_notAvailable procsync_E_notAvailable
#define Timer_E_cannotSupport procsync_E_cannotSupport

#define Timer_start procsync_Timer_start
#define Timer_stop procsync_Timer_stop
#define Timer_setPeriod procsync_Timer_setPeriod
#define Timer_setPeriodMicroSecs procsync_Timer_setPeriodMicroSecs
#define Timer_getPeriod procsync_Timer_getPeriod
#define Timer_getCount procsync_Timer_getCount
#define Timer_setFunc procsync_Timer_setFunc
#define Timer_getNumTimers procsync_Timer_getNumTimers
#define Timer_getStatus procsync_Timer_getStatus

Void Timer_start(Timer_Handle timer);
Void Timer_stop(Timer_Handle timer);
Void Timer_setPeriod(Timer_Handle timer, UInt32 counts);
Bool Timer_setPeriodMicroSecs(Timer_Handle timer, UInt32 microseconds);
UInt32 Timer_getPeriod(Timer_Handle timer);
UInt32 Timer_getCount(Timer_Handle timer);
Void Timer_setFunc(Timer_Handle timer, Timer_FuncPtr fxn, UArg arg);
UInt Timer_getNumTimers(Void);
Timer_Status Timer_getStatus(UInt id);

UArg procsync_Timer_entry(Timer_Handle timer, Int index);
Bits32 procsync_Timer_getFreq(Timer_Handle timer);
Timer_Handle procsync_Timer_create(Timer_Struct *at, CString name, Timer_FuncPtr fxn, UArg arg,
                                   UInt32 period, Timer_PeriodType periodType, Timer_RunMode runMode,
                                   Timer_StartMode startMode, Bits32 extFreq, Int priority, Int id,
                                   Bool mayFail, Error_Id *refusal);

PROCSYNC_INLINE Void Timer_Params_init(Timer_Params *params)
{
    PROCSYNC_CLEAR(params);
    params->intNum = -1;
    params->half = Timer_Half_DEFAULT;
}

PROCSYNC_INLINE Timer_Handle procsync_makeTimer(Timer_Struct *at, Int id, Timer_FuncPtr fxn,
                                                const Timer_Params *params, Error_Block *eb)
{
    Error_Id refusal = 0;
    Timer_Handle timer;
    PROCSYNC_DEFAULTS(Timer, params);
    timer = procsync_Timer_create(at, PROCSYNC_NAME(params), fxn, params->arg, params->period,
                                  params->periodType, params->runMode, params->startMode,
                                  params->extFreq.lo,
                                  params->hwiParams ? params->hwiParams->priority : -1, id,
                                  eb != NULL, &refusal);
    return procsync_orRaise(timer, eb, refusal,
                            refusal == Timer_E_notAvailable ? id : (IArg)params->period, 0);
}

PROCSYNC_INLINE Timer_Handle Timer_create(Int id, Timer_FuncPtr fxn, const Timer_Params *params,
                                          Error_Block *eb)
{
    return procsync_makeTimer(NULL, id, fxn, params, eb);
}

PROCSYNC_INLINE Void Timer_construct(Timer_Struct *timer, Int id, Timer_FuncPtr fxn,
                                     const Timer_Params *params, Error_Block *eb)
{
    procsync_makeTimer(PROCSYNC_AT(timer), id, fxn, params, eb);
}

PROCSYNC_INLINE Void Timer_getFreq(Timer_Handle timer, Types_FreqHz *frequency)
{
    frequency->hi = 0;
    frequency->lo = procsync_Timer_getFreq(timer);
}

PROCSYNC_INLINE Timer_FuncPtr Timer_getFunc(Timer_Handle timer, UArg *arg)
{
    if (arg) *arg = procsync_Timer_entry(timer, 1);
    return (Timer_FuncPtr)procsync_Timer_entry(timer, 0);
}

PROCSYNC_LIFE(Timer, Timer);
PROCSYNC_LONG_TYPES(Timer, ti_sysbios_hal_Timer);

#endif
