#ifndef PROCSYNC_TI_SYSBIOS_FAMILY_ARM_DUCATI_GATEDUALCORE_H
#define PROCSYNC_TI_SYSBIOS_FAMILY_ARM_DUCATI_GATEDUALCORE_H

#include <xdc/runtime/IGateProvider.h>

PROCSYNC_HANDLE(GateDualCore);
typedef struct GateDualCore_Params { PROCSYNC_PARAMS; UInt index; } GateDualCore_Params;

GateDualCore_Handle procsync_GateDualCore_create(GateDualCore_Struct *at, CString name, UInt index);
IArg GateDualCore_enter(GateDualCore_Handle gate);
Void GateDualCore_leave(GateDualCore_Handle gate, IArg key);
Void GateDualCore_sync(GateDualCore_Handle gate);

#define GateDualCore_query(quality) FALSE
#define GateDualCore_Handle_upCast(gate) ((IGateProvider_Handle)(gate))

PROCSYNC_INLINE Void GateDualCore_Params_init(GateDualCore_Params *p) { PROCSYNC_CLEAR(p); }

PROCSYNC_INLINE GateDualCore_Handle GateDualCore_create(const GateDualCore_Params *p, Error_Block *eb)
{
    return procsync_GateDualCore_create(NULL, PROCSYNC_NAME(p), p ? p->index : 0);
}

PROCSYNC_INLINE Void GateDualCore_construct(GateDualCore_Struct *gate, const GateDualCore_Params *p, Error_Block *eb)
{
    procsync_GateDualCore_create(PROCSYNC_AT(gate), PROCSYNC_NAME(p), p ? p->index : 0);
}

PROCSYNC_LIFE(GateDualCore, Gate);
PROCSYNC_LONG_TYPES(GateDualCore, ti_sysbios_family_arm_ducati_GateDualCore);

#endif
