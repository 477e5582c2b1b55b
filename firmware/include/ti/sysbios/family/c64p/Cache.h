#ifndef PROCSYNC_TI_SYSBIOS_FAMILY_C64P_CACHE_H
#define PROCSYNC_TI_SYSBIOS_FAMILY_C64P_CACHE_H

#include <ti/sysbios/hal/Cache.h>

#endif
