#ifndef PROCSYNC_ATM_H
#define PROCSYNC_ATM_H

#include <hwi.h>

/* With interrupts off, it stores `stored` and gives `given`. Both may use the `old` value. */
#define PROCSYNC_ATOMIC(Type, stored, given) \
    {                                        \
        Uns key = HWI_disable();             \
        Type old = *place;                   \
        *place = stored;                     \
        HWI_restore(key);                    \
        return given;                        \
    }

#define PROCSYNC_ATOMICS(Type, t)                                       \
    PROCSYNC_INLINE Type ATM_inc##t(volatile Type *place)               \
        PROCSYNC_ATOMIC(Type, old + 1, old + 1)                         \
    PROCSYNC_INLINE Type ATM_dec##t(volatile Type *place)               \
        PROCSYNC_ATOMIC(Type, old - 1, old - 1)                         \
    PROCSYNC_INLINE Type ATM_clear##t(volatile Type *place)             \
        PROCSYNC_ATOMIC(Type, 0, old)                                   \
    PROCSYNC_INLINE Type ATM_set##t(volatile Type *place, Type value)   \
        PROCSYNC_ATOMIC(Type, value, old)                               \
    PROCSYNC_INLINE Type ATM_and##t(volatile Type *place, Type value)   \
        PROCSYNC_ATOMIC(Type, old & value, old)                         \
    PROCSYNC_INLINE Type ATM_or##t(volatile Type *place, Type value)    \
        PROCSYNC_ATOMIC(Type, old | value, old)

PROCSYNC_ATOMICS(Int, i)
PROCSYNC_ATOMICS(Uns, u)

#endif
