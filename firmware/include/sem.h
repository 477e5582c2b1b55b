#ifndef PROCSYNC_SEM_H
#define PROCSYNC_SEM_H

#include <que.h>
#include <sys.h>

typedef struct SEM_Obj {
    Uns procsync_opaque[2];
} SEM_Obj, *SEM_Handle;

typedef struct SEM_Attrs {
    String name;
} SEM_Attrs;

static SEM_Attrs SEM_ATTRS __attribute__((unused));

SEM_Handle procsync_SEM_create(Int count, CString name);

Void SEM_new(SEM_Handle sem, Int count);
Void SEM_delete(SEM_Handle sem);
Bool SEM_pend(SEM_Handle sem, Uns timeout);
Bool SEM_pendBinary(SEM_Handle sem, Uns timeout);
Void SEM_post(SEM_Handle sem);
Void SEM_ipost(SEM_Handle sem);
Void SEM_postBinary(SEM_Handle sem);
Int SEM_count(SEM_Handle sem);
Void SEM_reset(SEM_Handle sem, Int count);

PROCSYNC_INLINE SEM_Handle SEM_create(Int count, const SEM_Attrs *attrs)
{
    return procsync_SEM_create(count, attrs ? attrs->name : NULL);
}

#endif
