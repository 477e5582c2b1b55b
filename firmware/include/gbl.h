#ifndef PROCSYNC_GBL_H
#define PROCSYNC_GBL_H

#include <std.h>

/* In kilohertz. */
Uint32 GBL_getFrequency(Void);
Uint16 GBL_getProcId(Void);

#endif
