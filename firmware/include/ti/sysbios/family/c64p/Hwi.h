#ifndef PROCSYNC_TI_SYSBIOS_FAMILY_C64P_HWI_H
#define PROCSYNC_TI_SYSBIOS_FAMILY_C64P_HWI_H

#include <ti/sysbios/hal/Hwi.h>

/* Bit n is interrupt n. Each gives the bits as they were. */
Bits16 Hwi_enableIER(Bits16 mask);
Bits16 Hwi_disableIER(Bits16 mask);
Bits16 Hwi_restoreIER(Bits16 mask);
Void Hwi_eventMap(Int intNum, Int eventId);

PROCSYNC_LONG_TYPES(Hwi, ti_sysbios_family_c64p_Hwi);

#endif
