#ifndef PROCSYNC_XDC_RUNTIME_TIMESTAMP_H
#define PROCSYNC_XDC_RUNTIME_TIMESTAMP_H

#include <xdc/runtime/Types.h>

Bits32 Timestamp_get32(Void);
Void procsync_Timestamp_get64(Bits32 *hi, Bits32 *lo);
Bits32 procsync_Timestamp_getFreq(Void);

PROCSYNC_INLINE Void Timestamp_get64(Types_Timestamp64 *result)
{
    procsync_Timestamp_get64(&result->hi, &result->lo);
}

PROCSYNC_INLINE Void Timestamp_getFreq(Types_FreqHz *frequency)
{
    frequency->hi = 0;
    frequency->lo = procsync_Timestamp_getFreq();
}

#endif
