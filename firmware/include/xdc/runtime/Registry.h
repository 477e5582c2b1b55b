/* It only gives a module a mask for its Log calls, all of which print. */
#ifndef PROCSYNC_XDC_RUNTIME_REGISTRY_H
#define PROCSYNC_XDC_RUNTIME_REGISTRY_H

#include <xdc/runtime/Types.h>

typedef struct Registry_Desc {
    CString modName;
} Registry_Desc, xdc_runtime_Types_RegDesc;

typedef enum Registry_Result {
    Registry_SUCCESS,
    Registry_ALLOC_FAILED,
    Registry_ALREADY_ADDED,
    Registry_ALL_IDS_USED
} Registry_Result;

PROCSYNC_INLINE Registry_Result Registry_addModule(Registry_Desc *module, CString name)
{
    return Registry_SUCCESS;
}

#endif
