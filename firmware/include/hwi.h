#ifndef PROCSYNC_HWI_H
#define PROCSYNC_HWI_H

#include <std.h>

typedef struct HWI_Attrs {
    Uns intrMask;
    Uns ccMask;
    Arg arg;
} HWI_Attrs;

/* A mask of 1 stands for the interrupt's own bit. */
static HWI_Attrs HWI_ATTRS __attribute__((unused)) = { 1, 1, 0 };

Void procsync_HWI_plug(Int intNum, Fxn fxn, Arg arg, Uns mask);

Uns HWI_disable(Void);
Void HWI_enable(Void);
Void HWI_restore(Uns key);
Bool HWI_isHWI(Void);
Void HWI_eventMap(Int intNum, Int eventId);

PROCSYNC_INLINE Void HWI_dispatchPlug(Int intNum, Fxn fxn, Int dmaChannel, const HWI_Attrs *attrs)
{
    if (!attrs) attrs = &HWI_ATTRS;
    procsync_HWI_plug(intNum, fxn, attrs->arg, attrs->intrMask);
}

#endif
