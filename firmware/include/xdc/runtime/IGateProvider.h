#ifndef PROCSYNC_XDC_RUNTIME_IGATEPROVIDER_H
#define PROCSYNC_XDC_RUNTIME_IGATEPROVIDER_H

#include <procsync/module.h>

#define IGateProvider_Q_BLOCKING 1
#define IGateProvider_Q_PREEMPTING 2

typedef struct IGateProvider_Object *IGateProvider_Handle, *xdc_runtime_IGateProvider_Handle;

IArg IGateProvider_enter(IGateProvider_Handle gate);
Void IGateProvider_leave(IGateProvider_Handle gate, IArg key);

#endif
