#ifndef PROCSYNC_TI_IPC_MESSAGEQ_H
#define PROCSYNC_TI_IPC_MESSAGEQ_H

#include <ti/ipc/MultiProc.h>

enum {
    PROCSYNC_STATUSES(MessageQ), MessageQ_E_INVALIDMSG = -11, MessageQ_E_NOTOWNER = -12,
    MessageQ_E_REMOTEACTIVE = -13, MessageQ_E_INVALIDHEAPID = -14, MessageQ_E_INVALIDPROCID = -15,
    MessageQ_E_MAXREACHED = -16, MessageQ_E_UNREGISTEREDHEAPID = -17,
    MessageQ_E_CANNOTFREESTATICMSG = -18, MessageQ_E_UNBLOCKED = -19, MessageQ_E_SHUTDOWN = -20
};
#define MessageQ_FOREVER (~0)
#define MessageQ_ANY 0xFFFF
#define MessageQ_INVALIDMSGID 0xFFFF
#define MessageQ_INVALIDMESSAGEQ 0xFFFF
#define MessageQ_PRIORITYMASK 3
#define MessageQ_PORTOFFSET 0x80

typedef enum {
    MessageQ_NORMALPRI, MessageQ_HIGHPRI, MessageQ_RESERVEDPRI, MessageQ_URGENTPRI
} MessageQ_Priority;
typedef UInt32 MessageQ_QueueId;
typedef UInt16 MessageQ_QueueIndex;
typedef struct MessageQ_Object *MessageQ_Handle;
typedef struct { Ptr synchronizer; MessageQ_QueueIndex queueIndex; } MessageQ_Params, MessageQ_Params2;

/* firmware/calls/ipc/message-header.ts has this layout too. There is no seqNum: with one, no state would recur. */
typedef struct {
    Bits64 reserved0, reserved1;
    Bits32 msgSize;
    Bits16 flags, msgId, dstId, dstProc, replyId, replyProc, srcProc, heapId, reserved2, reserved;
} MessageQ_MsgHeader, *MessageQ_Msg;

#define MessageQ_getMsgId(msg) (((MessageQ_Msg)(msg))->msgId)
#define MessageQ_setMsgId(msg, id) (MessageQ_getMsgId(msg) = (id))
#define MessageQ_getMsgSize(msg) (((MessageQ_Msg)(msg))->msgSize)
#define MessageQ_getMsgPri(msg) (((MessageQ_Msg)(msg))->flags & MessageQ_PRIORITYMASK)
#define MessageQ_setMsgPri(msg, priority) (((MessageQ_Msg)(msg))->flags = (priority) & MessageQ_PRIORITYMASK)
#define MessageQ_getProcId(queueId) ((UInt16)((MessageQ_QueueId)(queueId) >> 16))
#define MessageQ_getQueueIndex(queueId) ((MessageQ_QueueIndex)(queueId) - MessageQ_PORTOFFSET)
#define MessageQ_getReplyQueue(msg) procsync_queueIdAt(&((MessageQ_Msg)(msg))->replyId)
#define MessageQ_getDstQueue(msg) procsync_queueIdAt(&((MessageQ_Msg)(msg))->dstId)

/* A queue's index and its processor lie in one word. */
PROCSYNC_INLINE MessageQ_QueueId procsync_queueIdAt(const Bits16 *index) { return *(const UInt32 *)index; }

MessageQ_Handle procsync_MessageQ_create(CString name, Ptr synchronizer, UInt queueIndex);
Int MessageQ_delete(MessageQ_Handle *handlePtr);
Int MessageQ_open(CString name, MessageQ_QueueId *queueId);
MessageQ_QueueId MessageQ_openQueueId(UInt16 queueIndex, UInt16 procId);
Int MessageQ_close(MessageQ_QueueId *queueId);
Int MessageQ_registerHeap(Ptr heap, UInt16 heapId);
Int MessageQ_unregisterHeap(UInt16 heapId);
MessageQ_Msg MessageQ_alloc(UInt16 heapId, UInt32 size);
Int MessageQ_free(MessageQ_Msg msg);
Void MessageQ_staticMsgInit(MessageQ_Msg msg, UInt32 size);
Int MessageQ_put(MessageQ_QueueId queueId, MessageQ_Msg msg);
Int MessageQ_get(MessageQ_Handle handle, MessageQ_Msg *msg, UInt timeout);
Int MessageQ_count(MessageQ_Handle handle);
MessageQ_QueueId MessageQ_getQueueId(MessageQ_Handle handle);
Void MessageQ_unblock(MessageQ_Handle handle);

PROCSYNC_INLINE Void MessageQ_Params_init(MessageQ_Params *p)
{
    p->synchronizer = NULL;
    p->queueIndex = MessageQ_ANY;
}

PROCSYNC_INLINE MessageQ_Handle MessageQ_create(CString name, const MessageQ_Params *p)
{
    return procsync_MessageQ_create(name, p ? p->synchronizer : NULL, p ? p->queueIndex : MessageQ_ANY);
}

PROCSYNC_INLINE Void MessageQ_setReplyQueue(MessageQ_Handle handle, MessageQ_Msg msg)
{
    *(UInt32 *)&msg->replyId = MessageQ_getQueueId(handle);
}

#define MessageQ_Params2_init MessageQ_Params_init
#define MessageQ_create2 MessageQ_create

#endif
