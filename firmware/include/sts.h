/* Only TI's tools on the host read these figures, so none are kept. */
#ifndef PROCSYNC_STS_H
#define PROCSYNC_STS_H

#include <std.h>

typedef struct STS_Obj {
    Uns procsync_opaque[2];
} STS_Obj, *STS_Handle;

#define STS_add(sts, value) ((Void)(sts), (Void)(value))
#define STS_set STS_add
#define STS_delta STS_add
#define STS_reset(sts) ((Void)(sts))

#endif
