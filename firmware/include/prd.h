#ifndef PROCSYNC_PRD_H
#define PROCSYNC_PRD_H

#include <std.h>

typedef struct PRD_Obj {
    Uns procsync_opaque[2];
} PRD_Obj, *PRD_Handle;

Void PRD_start(PRD_Handle prd);
Void PRD_stop(PRD_Handle prd);
LgUns PRD_getticks(Void);
Void PRD_tick(Void);

#endif
