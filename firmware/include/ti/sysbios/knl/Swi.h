#ifndef PROCSYNC_TI_SYSBIOS_KNL_SWI_H
#define PROCSYNC_TI_SYSBIOS_KNL_SWI_H

#include <procsync/module.h>
#include <xdc/runtime/Assert.h>
#include <xdc/runtime/Log.h>

PROCSYNC_HANDLE(Swi);

typedef Void (*Swi_FuncPtr)(UArg arg0, UArg arg1);
typedef Swi_FuncPtr ti_sysbios_knl_Swi_FuncPtr;

typedef struct Swi_Params {
    PROCSYNC_PARAMS;
    UArg arg0;
    UArg arg1;
    UInt priority;
    UInt trigger;
} Swi_Params;

#define Swi_numPriorities (procsync_Swi_numPriorities())

UInt procsync_Swi_numPriorities(Void);
UArg procsync_Swi_entry(Swi_Handle swi, Int index);
UInt procsync_Swi_firstTrigger(Swi_Handle swi);
Swi_Handle procsync_Swi_create(Swi_Struct *at, CString name, Swi_FuncPtr fxn, UInt priority,
                               UInt trigger, UArg arg0, UArg arg1);
Void procsync_Swi_setAttrs(Swi_Handle swi, Swi_FuncPtr fxn, UInt priority, UInt trigger, UArg arg0,
                           UArg arg1);

Void Swi_post(Swi_Handle swi);
Void Swi_inc(Swi_Handle swi);
Void Swi_dec(Swi_Handle swi);
Void Swi_or(Swi_Handle swi, UInt mask);
Void Swi_andn(Swi_Handle swi, UInt mask);
UInt Swi_getPri(Swi_Handle swi);
Void Swi_setPri(Swi_Handle swi, UInt priority);
UInt Swi_getTrigger(Void);
Swi_Handle Swi_self(Void);
UInt Swi_disable(Void);
Void Swi_enable(Void);
Void Swi_restore(UInt key);
Bool Swi_enabled(Void);

PROCSYNC_INLINE Void Swi_Params_init(Swi_Params *params)
{
    PROCSYNC_CLEAR(params);
    params->priority = ~0u;
}

PROCSYNC_INLINE Swi_Handle procsync_makeSwi(Swi_Struct *at, Swi_FuncPtr fxn, const Swi_Params *params)
{
    PROCSYNC_DEFAULTS(Swi, params);
    return procsync_Swi_create(at, PROCSYNC_NAME(params), fxn, params->priority, params->trigger,
                               params->arg0, params->arg1);
}

PROCSYNC_INLINE Swi_Handle Swi_create(Swi_FuncPtr fxn, const Swi_Params *params, Error_Block *eb)
{
    return procsync_makeSwi(NULL, fxn, params);
}

PROCSYNC_INLINE Void Swi_construct(Swi_Struct *swi, Swi_FuncPtr fxn, const Swi_Params *params,
                                   Error_Block *eb)
{
    procsync_makeSwi(PROCSYNC_AT(swi), fxn, params);
}

PROCSYNC_INLINE Swi_FuncPtr Swi_getFunc(Swi_Handle swi, UArg *arg0, UArg *arg1)
{
    if (arg0) *arg0 = procsync_Swi_entry(swi, 1);
    if (arg1) *arg1 = procsync_Swi_entry(swi, 2);
    return (Swi_FuncPtr)procsync_Swi_entry(swi, 0);
}

PROCSYNC_INLINE Void Swi_getAttrs(Swi_Handle swi, Swi_FuncPtr *fxn, Swi_Params *params)
{
    if (fxn) *fxn = Swi_getFunc(swi, NULL, NULL);
    if (!params) return;
    Swi_getFunc(swi, &params->arg0, &params->arg1);
    params->priority = Swi_getPri(swi);
    params->trigger = procsync_Swi_firstTrigger(swi);
}

PROCSYNC_INLINE Void Swi_setAttrs(Swi_Handle swi, Swi_FuncPtr fxn, const Swi_Params *params)
{
    PROCSYNC_DEFAULTS(Swi, params);
    procsync_Swi_setAttrs(swi, fxn, params->priority, params->trigger, params->arg0, params->arg1);
}

PROCSYNC_LIFE(Swi, Swi);
PROCSYNC_LONG_TYPES(Swi, ti_sysbios_knl_Swi);

#define ti_sysbios_knl_Swi_Params_init Swi_Params_init
#define ti_sysbios_knl_Swi_create Swi_create
#define ti_sysbios_knl_Swi_construct Swi_construct
#define ti_sysbios_knl_Swi_delete Swi_delete
#define ti_sysbios_knl_Swi_handle Swi_handle

#endif
