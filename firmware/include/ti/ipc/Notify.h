#ifndef PROCSYNC_TI_IPC_NOTIFY_H
#define PROCSYNC_TI_IPC_NOTIFY_H

#include <procsync/ipc.h>

enum {
    PROCSYNC_COMMON_STATUSES(Notify), Notify_E_ALREADYSETUP = -9, Notify_E_RESOURCE = -10,
    Notify_E_RESTART = -11, Notify_E_BUSY = -12, Notify_E_DRIVERNOTREGISTERED = -13,
    Notify_E_EVTNOTREGISTERED = -14, Notify_E_EVTDISABLED = -15, Notify_E_NOTINITIALIZED = -16,
    Notify_E_EVTRESERVED = -17
};
#define Notify_MAXEVENTS 32
#define Notify_MAX_INTLINES 4u
#define Notify_SYSTEMKEY 0xC1D2u

typedef Void (*Notify_FnNotifyCbck)(UInt16 procId, UInt16 lineId, UInt32 eventId, UArg arg, UInt32 payload);

Int Notify_registerEvent(UInt16 procId, UInt16 lineId, UInt32 eventId, Notify_FnNotifyCbck fxn, UArg arg);
Int Notify_registerEventSingle(UInt16 procId, UInt16 lineId, UInt32 eventId, Notify_FnNotifyCbck fxn, UArg arg);
Int Notify_unregisterEvent(UInt16 procId, UInt16 lineId, UInt32 eventId, Notify_FnNotifyCbck fxn, UArg arg);
Int Notify_unregisterEventSingle(UInt16 procId, UInt16 lineId, UInt32 eventId);
Int Notify_sendEvent(UInt16 procId, UInt16 lineId, UInt32 eventId, UInt32 payload, Bool waitClear);
UInt Notify_disable(UInt16 procId, UInt16 lineId);
Void Notify_restore(UInt16 procId, UInt16 lineId, UInt key);
Void Notify_disableEvent(UInt16 procId, UInt16 lineId, UInt32 eventId);
Void Notify_enableEvent(UInt16 procId, UInt16 lineId, UInt32 eventId);
Bool Notify_eventAvailable(UInt16 procId, UInt16 lineId, UInt32 eventId);
Bool Notify_intLineRegistered(UInt16 procId, UInt16 lineId);
UInt16 Notify_numIntLines(UInt16 procId);
Int Notify_attach(UInt16 remoteProcId, Ptr sharedAddr);
SizeT Notify_sharedMemReq(UInt16 procId, Ptr sharedAddr);

#endif
