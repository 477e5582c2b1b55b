#ifndef PROCSYNC_IDL_H
#define PROCSYNC_IDL_H

#include <std.h>

typedef struct IDL_Obj {
    Uns procsync_opaque[2];
} IDL_Obj;

Void IDL_run(Void);

#endif
