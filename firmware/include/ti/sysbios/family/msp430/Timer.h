#ifndef PROCSYNC_TI_SYSBIOS_FAMILY_MSP430_TIMER_H
#define PROCSYNC_TI_SYSBIOS_FAMILY_MSP430_TIMER_H

#include <ti/sysbios/hal/Timer.h>

#endif
