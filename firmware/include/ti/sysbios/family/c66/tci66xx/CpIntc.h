/* Each function that is plugged in is a Hwi of its own. The calls that route it are stubs. */
#ifndef PROCSYNC_TI_SYSBIOS_FAMILY_C66_TCI66XX_CPINTC_H
#define PROCSYNC_TI_SYSBIOS_FAMILY_C66_TCI66XX_CPINTC_H

#include <xdc/std.h>

typedef Void (*CpIntc_FuncPtr)(UArg arg);

Void CpIntc_dispatchPlug(UInt sysInt, CpIntc_FuncPtr fxn, UArg arg, Bool unmask);
Void CpIntc_enableSysInt(UInt id, UInt sysInt);
Void CpIntc_disableSysInt(UInt id, UInt sysInt);
Void CpIntc_postSysInt(UInt id, UInt sysInt);
Void CpIntc_dispatch(UInt hostInt);

#endif
