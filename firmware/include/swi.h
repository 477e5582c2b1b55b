#ifndef PROCSYNC_SWI_H
#define PROCSYNC_SWI_H

#include <std.h>

#define SWI_MINPRI 1
#define SWI_MAXPRI 14

typedef struct SWI_Obj {
    Uns procsync_opaque[2];
} SWI_Obj, *SWI_Handle;

typedef Void (*SWI_Fxn)(Arg arg0, Arg arg1);

typedef struct SWI_Attrs {
    SWI_Fxn fxn;
    Arg arg0;
    Arg arg1;
    Int priority;
    Uns mailbox;
} SWI_Attrs;

static SWI_Attrs SWI_ATTRS __attribute__((unused)) = { NULL, 0, 0, 1, 0 };

Arg procsync_SWI_entry(SWI_Handle swi, Int index);
Int procsync_SWI_priority(SWI_Handle swi);
Uns procsync_SWI_firstMailbox(SWI_Handle swi);
SWI_Handle procsync_SWI_create(SWI_Fxn fxn, Int priority, Uns mailbox, Arg arg0, Arg arg1);
Void procsync_SWI_setattrs(SWI_Handle swi, SWI_Fxn fxn, Int priority, Uns mailbox, Arg arg0, Arg arg1);

Void SWI_delete(SWI_Handle swi);
Void SWI_post(SWI_Handle swi);
Void SWI_inc(SWI_Handle swi);
Void SWI_dec(SWI_Handle swi);
Void SWI_or(SWI_Handle swi, Uns mask);
Void SWI_andn(SWI_Handle swi, Uns mask);
Void SWI_orHook(Arg swi, Arg mask);
Void SWI_andnHook(Arg swi, Arg mask);
Uns SWI_getmbox(Void);
SWI_Handle SWI_self(Void);
Bool SWI_isSWI(Void);
Void SWI_disable(Void);
Void SWI_enable(Void);

PROCSYNC_INLINE SWI_Handle SWI_create(const SWI_Attrs *attrs)
{
    if (!attrs) attrs = &SWI_ATTRS;
    return procsync_SWI_create(attrs->fxn, attrs->priority, attrs->mailbox, attrs->arg0, attrs->arg1);
}

PROCSYNC_INLINE Void SWI_setattrs(SWI_Handle swi, const SWI_Attrs *attrs)
{
    if (!attrs) attrs = &SWI_ATTRS;
    procsync_SWI_setattrs(swi, attrs->fxn, attrs->priority, attrs->mailbox, attrs->arg0, attrs->arg1);
}

PROCSYNC_INLINE Void SWI_getattrs(SWI_Handle swi, SWI_Attrs *attrs)
{
    attrs->fxn = (SWI_Fxn)procsync_SWI_entry(swi, 0);
    attrs->arg0 = procsync_SWI_entry(swi, 1);
    attrs->arg1 = procsync_SWI_entry(swi, 2);
    attrs->priority = procsync_SWI_priority(swi);
    attrs->mailbox = procsync_SWI_firstMailbox(swi);
}

#endif
