#ifndef PROCSYNC_TI_SYSBIOS_FAMILY_ARM_ARM9_CACHE_H
#define PROCSYNC_TI_SYSBIOS_FAMILY_ARM_ARM9_CACHE_H

#include <ti/sysbios/hal/Cache.h>

#endif
