#ifndef PROCSYNC_XDC_RUNTIME_GATE_H
#define PROCSYNC_XDC_RUNTIME_GATE_H

#include <xdc/runtime/IGateProvider.h>

IArg Gate_enterSystem(Void);
Void Gate_leaveSystem(IArg key);

#endif
