#ifndef PROCSYNC_TI_SYSBIOS_FAMILY_MSP430_HWI_H
#define PROCSYNC_TI_SYSBIOS_FAMILY_MSP430_HWI_H

#include <ti/sysbios/hal/Hwi.h>

#endif
