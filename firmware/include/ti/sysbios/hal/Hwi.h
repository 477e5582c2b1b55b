/* It has the Params of every family, whose own headers add to this one. */
#ifndef PROCSYNC_TI_SYSBIOS_HAL_HWI_H
#define PROCSYNC_TI_SYSBIOS_HAL_HWI_H

#include <procsync/module.h>

PROCSYNC_HANDLE(Hwi);

typedef Void (*Hwi_FuncPtr)(UArg arg);
typedef Void (*Hwi_PlugFuncPtr)(Void);
typedef Hwi_FuncPtr ti_sysbios_hal_Hwi_FuncPtr, ti_sysbios_interfaces_IHwi_FuncPtr;

typedef enum Hwi_MaskingOption {
    Hwi_MaskingOption_NONE,
    Hwi_MaskingOption_ALL,
    Hwi_MaskingOption_SELF,
    Hwi_MaskingOption_BITMASK,
    Hwi_MaskingOption_LOWER
} Hwi_MaskingOption;

typedef struct Hwi_Params {
    PROCSYNC_PARAMS;
    Hwi_MaskingOption maskSetting;
    UArg arg;
    Bool enableInt;
    Int eventId;
    Int priority;
    Bits16 disableMask;
    Bits16 restoreMask;
    /* These set up hardware. */
    Bool useDispatcher;
    Bool enableAck;
    Int type;
    UInt triggerSensitivity;
    UInt targetProcList;
} Hwi_Params;

/* The header of a family whose interrupts never nest within one priority defines this as 1. */
static const Bool procsync_hwiMasksEquals __attribute__((unused));

UArg procsync_Hwi_entry(Hwi_Handle hwi, Int index);
Hwi_Handle procsync_Hwi_create(Hwi_Struct *at, CString name, Hwi_FuncPtr fxn, UArg arg, Int intNum,
                               Int priority, Hwi_MaskingOption mask, UInt disableMask,
                               Bool enableInt, Bool mayFail);

UInt Hwi_disable(Void);
UInt Hwi_enable(Void);
Void Hwi_restore(UInt key);
Void Hwi_post(UInt intNum);
UInt Hwi_disableInterrupt(UInt intNum);
UInt Hwi_enableInterrupt(UInt intNum);
Void Hwi_restoreInterrupt(UInt intNum, UInt key);
Void Hwi_clearInterrupt(UInt intNum);
Hwi_Handle Hwi_getHandle(UInt intNum);
Void Hwi_setFunc(Hwi_Handle hwi, Hwi_FuncPtr fxn, UArg arg);
Void Hwi_plug(UInt intNum, Ptr fxn);

PROCSYNC_INLINE Void Hwi_Params_init(Hwi_Params *params)
{
    PROCSYNC_CLEAR(params);
    params->maskSetting = procsync_hwiMasksEquals ? Hwi_MaskingOption_LOWER : Hwi_MaskingOption_SELF;
    params->enableInt = params->useDispatcher = TRUE;
    params->eventId = params->priority = -1;
}

PROCSYNC_INLINE Hwi_Handle procsync_makeHwi(Hwi_Struct *at, Int intNum, Hwi_FuncPtr fxn,
                                            const Hwi_Params *params, Error_Block *eb)
{
    PROCSYNC_DEFAULTS(Hwi, params);
    return procsync_orRaise(
        procsync_Hwi_create(at, PROCSYNC_NAME(params), fxn, params->arg, intNum, params->priority,
                            params->maskSetting, params->disableMask, params->enableInt, eb != NULL),
        eb, procsync_E_alreadyDefined, intNum, 0);
}

PROCSYNC_INLINE Hwi_Handle Hwi_create(Int intNum, Hwi_FuncPtr fxn, const Hwi_Params *params,
                                      Error_Block *eb)
{
    return procsync_makeHwi(NULL, intNum, fxn, params, eb);
}

PROCSYNC_INLINE Void Hwi_construct(Hwi_Struct *hwi, Int intNum, Hwi_FuncPtr fxn,
                                   const Hwi_Params *params, Error_Block *eb)
{
    procsync_makeHwi(PROCSYNC_AT(hwi), intNum, fxn, params, eb);
}

PROCSYNC_INLINE Hwi_FuncPtr Hwi_getFunc(Hwi_Handle hwi, UArg *arg)
{
    if (arg) *arg = procsync_Hwi_entry(hwi, 1);
    return (Hwi_FuncPtr)procsync_Hwi_entry(hwi, 0);
}

#define Hwi_E_alreadyDefined procsync_E_alreadyDefined

PROCSYNC_LIFE(Hwi, Hwi);
PROCSYNC_LONG_TYPES(Hwi, ti_sysbios_hal_Hwi);

#endif
