#ifndef PROCSYNC_TI_SYSBIOS_KNL_MAILBOX_H
#define PROCSYNC_TI_SYSBIOS_KNL_MAILBOX_H

#include <ti/sysbios/knl/Semaphore.h>

PROCSYNC_HANDLE(Mailbox);

/* For a program that works out the size of `buf`, which is not used. */
typedef struct Mailbox_MbxElem {
    Queue_Elem elem;
} Mailbox_MbxElem;

typedef struct Mailbox_Params {
    PROCSYNC_PARAMS;
    IHeap_Handle heap;
    Event_Handle readerEvent;
    UInt readerEventId;
    Event_Handle writerEvent;
    UInt writerEventId;
    Ptr buf;
    UInt bufSize;
} Mailbox_Params;

Mailbox_Handle procsync_Mailbox_create(Mailbox_Struct *at, CString name, SizeT msgSize, UInt numMsgs,
                                       Event_Handle readerEvent, UInt readerEventId,
                                       Event_Handle writerEvent, UInt writerEventId);

Bool Mailbox_pend(Mailbox_Handle mailbox, Ptr message, UInt32 timeout);
Bool Mailbox_post(Mailbox_Handle mailbox, Ptr message, UInt32 timeout);
Int Mailbox_getNumPendingMsgs(Mailbox_Handle mailbox);
Int Mailbox_getNumFreeMsgs(Mailbox_Handle mailbox);
SizeT Mailbox_getMsgSize(Mailbox_Handle mailbox);

PROCSYNC_INLINE Void Mailbox_Params_init(Mailbox_Params *params)
{
    PROCSYNC_CLEAR(params);
    params->readerEventId = params->writerEventId = 1;
}

PROCSYNC_INLINE Mailbox_Handle procsync_makeMailbox(Mailbox_Struct *at, SizeT msgSize, UInt numMsgs,
                                                    const Mailbox_Params *params)
{
    PROCSYNC_DEFAULTS(Mailbox, params);
    return procsync_Mailbox_create(at, PROCSYNC_NAME(params), msgSize, numMsgs, params->readerEvent,
                                   params->readerEventId, params->writerEvent, params->writerEventId);
}

PROCSYNC_INLINE Mailbox_Handle Mailbox_create(SizeT msgSize, UInt numMsgs,
                                              const Mailbox_Params *params, Error_Block *eb)
{
    return procsync_makeMailbox(NULL, msgSize, numMsgs, params);
}

PROCSYNC_INLINE Void Mailbox_construct(Mailbox_Struct *mailbox, SizeT msgSize, UInt numMsgs,
                                       const Mailbox_Params *params, Error_Block *eb)
{
    procsync_makeMailbox(PROCSYNC_AT(mailbox), msgSize, numMsgs, params);
}

PROCSYNC_LIFE(Mailbox, Mailbox);
PROCSYNC_LONG_TYPES(Mailbox, ti_sysbios_knl_Mailbox);

#endif
