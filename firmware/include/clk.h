#ifndef PROCSYNC_CLK_H
#define PROCSYNC_CLK_H

#include <std.h>

typedef struct CLK_Obj {
    Uns procsync_opaque[2];
} CLK_Obj;

/* The high-resolution time counts the CPU's cycles. */
LgUns CLK_gethtime(Void);
LgUns CLK_getltime(Void);
LgUns CLK_countspms(Void);
Uns CLK_getprd(Void);
Void CLK_start(Void);
Void CLK_stop(Void);
Bool CLK_reconfig(Void);

#define CLK_cpuCyclesPerHtime() ((Float)1)
#define CLK_cpuCyclesPerLtime() ((Float)CLK_getprd())

#endif
