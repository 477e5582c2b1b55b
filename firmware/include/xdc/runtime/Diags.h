/* Every Log call prints, so the masks decide nothing. */
#ifndef PROCSYNC_XDC_RUNTIME_DIAGS_H
#define PROCSYNC_XDC_RUNTIME_DIAGS_H

#include <xdc/runtime/Types.h>

typedef Types_DiagsMask Diags_Mask;

enum {
    Diags_ENTRY = 0x0001,
    Diags_EXIT = 0x0002,
    Diags_LIFECYCLE = 0x0004,
    Diags_INTERNAL = 0x0008,
    Diags_ASSERT = 0x0010,
    Diags_STATUS = 0x0080,
    Diags_USER1 = 0x0100,
    Diags_USER2 = 0x0200,
    Diags_USER3 = 0x0400,
    Diags_USER4 = 0x0800,
    Diags_USER5 = 0x1000,
    Diags_USER6 = 0x2000,
    Diags_USER7 = 0x4000,
    Diags_INFO = 0x4000,
    Diags_USER8 = 0x8000,
    Diags_ANALYSIS = 0x8000,
    Diags_ALL = 0xff9f,
    Diags_ALL_LOGGING = 0xff8f
};

enum { Diags_LEVEL1 = 0x00, Diags_LEVEL2 = 0x20, Diags_LEVEL3 = 0x40, Diags_LEVEL4 = 0x60 };

#define Diags_setMask(control) ((Void)(control))
#define Diags_query(mask) ((mask) != 0)

#endif
