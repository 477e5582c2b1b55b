#ifndef PROCSYNC_TI_SYSBIOS_KNL_IDLE_H
#define PROCSYNC_TI_SYSBIOS_KNL_IDLE_H

#include <xdc/std.h>

typedef Void (*Idle_FuncPtr)(Void);

Void Idle_run(Void);

#endif
