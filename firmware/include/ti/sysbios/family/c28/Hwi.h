#ifndef PROCSYNC_TI_SYSBIOS_FAMILY_C28_HWI_H
#define PROCSYNC_TI_SYSBIOS_FAMILY_C28_HWI_H

#include <ti/sysbios/hal/Hwi.h>

/* A bit of the IER stands for a group of the PIE. Each gives the bits as they were. */
#define Hwi_enableIER(mask) procsync_C28_enable(0, mask)
#define Hwi_disableIER(mask) procsync_C28_disable(0, mask)
#define Hwi_restoreIER(mask) procsync_C28_restore(0, mask)
#define Hwi_enablePIEIER procsync_C28_enable
#define Hwi_disablePIEIER procsync_C28_disable
#define Hwi_restorePIEIER procsync_C28_restore

Bits16 procsync_C28_enable(UInt group, Bits16 mask);
Bits16 procsync_C28_disable(UInt group, Bits16 mask);
Bits16 procsync_C28_restore(UInt group, Bits16 mask);

PROCSYNC_LONG_TYPES(Hwi, ti_sysbios_family_c28_Hwi);

#endif
