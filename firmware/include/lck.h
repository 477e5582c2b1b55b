#ifndef PROCSYNC_LCK_H
#define PROCSYNC_LCK_H

#include <sem.h>

typedef struct LCK_Obj {
    Uns procsync_opaque[2];
} LCK_Obj, *LCK_Handle;

typedef struct LCK_Attrs {
    Int dummy;
} LCK_Attrs;

static LCK_Attrs LCK_ATTRS __attribute__((unused));

LCK_Handle LCK_create(const LCK_Attrs *attrs);
Void LCK_delete(LCK_Handle lock);
Bool LCK_pend(LCK_Handle lock, Uns timeout);
Void LCK_post(LCK_Handle lock);

#endif
