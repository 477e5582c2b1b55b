#ifndef PROCSYNC_TI_SYSBIOS_GATES_GATEALL_H
#define PROCSYNC_TI_SYSBIOS_GATES_GATEALL_H

#include <procsync/gate.h>

PROCSYNC_GATE(GateAll, ti_sysbios_gates_GateAll);

#endif
