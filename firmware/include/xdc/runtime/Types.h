#ifndef PROCSYNC_XDC_RUNTIME_TYPES_H
#define PROCSYNC_XDC_RUNTIME_TYPES_H

#include <xdc/std.h>

typedef Bits16 Types_ModuleId;
typedef Bits16 Types_DiagsMask;
typedef Bits32 Types_Event;

typedef struct Types_FreqHz {
    Bits32 hi;
    Bits32 lo;
} Types_FreqHz, xdc_runtime_Types_FreqHz;

typedef struct Types_Timestamp64 {
    Bits32 hi;
    Bits32 lo;
} Types_Timestamp64, xdc_runtime_Types_Timestamp64;

typedef struct Types_Site {
    Types_ModuleId mod;
    CString file;
    Int line;
} Types_Site;

#endif
