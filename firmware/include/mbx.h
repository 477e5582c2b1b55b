#ifndef PROCSYNC_MBX_H
#define PROCSYNC_MBX_H

#include <sem.h>

typedef struct MBX_Obj {
    Uns procsync_opaque[2];
} MBX_Obj, *MBX_Handle;

typedef struct MBX_Attrs {
    Int segid;
    String name;
} MBX_Attrs;

static MBX_Attrs MBX_ATTRS __attribute__((unused));

MBX_Handle MBX_create(size_t msgSize, Uns length, const MBX_Attrs *attrs);
Void MBX_delete(MBX_Handle mailbox);
Bool MBX_pend(MBX_Handle mailbox, Ptr message, Uns timeout);
Bool MBX_post(MBX_Handle mailbox, Ptr message, Uns timeout);

#endif
