#ifndef PROCSYNC_TI_SYSBIOS_GATES_GATEHWI_H
#define PROCSYNC_TI_SYSBIOS_GATES_GATEHWI_H

#include <procsync/gate.h>

PROCSYNC_GATE(GateHwi, ti_sysbios_gates_GateHwi);

#endif
