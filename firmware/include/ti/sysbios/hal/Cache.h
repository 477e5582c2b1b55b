/* The calls that set a cache up are stubs. */
#ifndef PROCSYNC_TI_SYSBIOS_HAL_CACHE_H
#define PROCSYNC_TI_SYSBIOS_HAL_CACHE_H

#include <xdc/std.h>

typedef enum Cache_Type {
    Cache_Type_L1P = 0x1,
    Cache_Type_L1D = 0x2,
    Cache_Type_L1 = 0x3,
    Cache_Type_L2P = 0x4,
    Cache_Type_L2D = 0x8,
    Cache_Type_L2 = 0xc,
    Cache_Type_ALLP = 0x5,
    Cache_Type_ALLD = 0xa,
    Cache_Type_ALL = 0x7fff
} Cache_Type;

Void Cache_wb(Ptr block, SizeT size, Bits16 type, Bool wait);
Void Cache_inv(Ptr block, SizeT size, Bits16 type, Bool wait);
Void Cache_wbInv(Ptr block, SizeT size, Bits16 type, Bool wait);
Void Cache_wbAll(Void);
Void Cache_wbInvAll(Void);
Void Cache_wait(Void);

#endif
