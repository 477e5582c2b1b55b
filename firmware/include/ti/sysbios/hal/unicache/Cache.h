#ifndef PROCSYNC_TI_SYSBIOS_HAL_UNICACHE_CACHE_H
#define PROCSYNC_TI_SYSBIOS_HAL_UNICACHE_CACHE_H

#include <ti/sysbios/hal/Cache.h>

#endif
