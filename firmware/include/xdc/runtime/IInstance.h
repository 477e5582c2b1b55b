#ifndef PROCSYNC_XDC_RUNTIME_IINSTANCE_H
#define PROCSYNC_XDC_RUNTIME_IINSTANCE_H

#include <xdc/std.h>

typedef struct IInstance_Params {
    String name;
} IInstance_Params, xdc_runtime_IInstance_Params;

#endif
