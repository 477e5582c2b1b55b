#ifndef PROCSYNC_TI_SYSBIOS_GATES_GATETASK_H
#define PROCSYNC_TI_SYSBIOS_GATES_GATETASK_H

#include <procsync/gate.h>

PROCSYNC_GATE(GateTask, ti_sysbios_gates_GateTask);

#endif
