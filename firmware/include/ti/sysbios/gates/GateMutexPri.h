#ifndef PROCSYNC_TI_SYSBIOS_GATES_GATEMUTEXPRI_H
#define PROCSYNC_TI_SYSBIOS_GATES_GATEMUTEXPRI_H

#include <procsync/gate.h>
#include <ti/sysbios/knl/Task.h>

PROCSYNC_GATE(GateMutexPri, ti_sysbios_gates_GateMutexPri);

#endif
