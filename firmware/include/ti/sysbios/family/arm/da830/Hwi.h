#ifndef PROCSYNC_TI_SYSBIOS_FAMILY_ARM_DA830_HWI_H
#define PROCSYNC_TI_SYSBIOS_FAMILY_ARM_DA830_HWI_H

#include <ti/sysbios/family/arm/m3/Hwi.h>

#endif
