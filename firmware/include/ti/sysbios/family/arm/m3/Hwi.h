#ifndef PROCSYNC_TI_SYSBIOS_FAMILY_ARM_M3_HWI_H
#define PROCSYNC_TI_SYSBIOS_FAMILY_ARM_M3_HWI_H

#include <ti/sysbios/hal/Hwi.h>

static const Bool procsync_hwiMasksEquals = TRUE;

PROCSYNC_LONG_TYPES(Hwi, ti_sysbios_family_arm_m3_Hwi);

#endif
