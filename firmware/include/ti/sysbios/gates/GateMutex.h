#ifndef PROCSYNC_TI_SYSBIOS_GATES_GATEMUTEX_H
#define PROCSYNC_TI_SYSBIOS_GATES_GATEMUTEX_H

#include <procsync/gate.h>
#include <ti/sysbios/knl/Semaphore.h>

PROCSYNC_GATE(GateMutex, ti_sysbios_gates_GateMutex);

#endif
