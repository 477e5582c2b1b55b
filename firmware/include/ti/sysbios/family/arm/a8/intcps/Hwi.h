#ifndef PROCSYNC_TI_SYSBIOS_FAMILY_ARM_A8_INTCPS_HWI_H
#define PROCSYNC_TI_SYSBIOS_FAMILY_ARM_A8_INTCPS_HWI_H

#include <ti/sysbios/family/arm/m3/Hwi.h>

#endif
