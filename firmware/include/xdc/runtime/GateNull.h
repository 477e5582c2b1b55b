#ifndef PROCSYNC_XDC_RUNTIME_GATENULL_H
#define PROCSYNC_XDC_RUNTIME_GATENULL_H

#include <procsync/gate.h>

PROCSYNC_GATE(GateNull, xdc_runtime_GateNull);

#endif
