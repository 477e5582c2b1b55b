#ifndef PROCSYNC_TI_SYSBIOS_GATES_GATESWI_H
#define PROCSYNC_TI_SYSBIOS_GATES_GATESWI_H

#include <procsync/gate.h>

PROCSYNC_GATE(GateSwi, ti_sysbios_gates_GateSwi);

#endif
