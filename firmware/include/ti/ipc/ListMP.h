#ifndef PROCSYNC_TI_IPC_LISTMP_H
#define PROCSYNC_TI_IPC_LISTMP_H

#include <ti/ipc/GateMP.h>
#include <ti/ipc/SharedRegion.h>

enum { PROCSYNC_STATUSES(ListMP) };

typedef struct ListMP_Object *ListMP_Handle;
typedef struct ListMP_Elem { volatile SharedRegion_SRPtr next, prev; } ListMP_Elem;
typedef struct ListMP_Params { GateMP_Handle gate; Ptr sharedAddr; String name; UInt16 regionId; } ListMP_Params;
static const ListMP_Params ListMP_PARAMS = { 0 };

PROCSYNC_SHARED_OBJECT(ListMP);
PROCSYNC_SHARED_PARAMS(ListMP, (CString, UInt, Ptr, GateMP_Handle), (p->name, p->regionId, p->sharedAddr, p->gate))
Bool ListMP_empty(ListMP_Handle handle);
GateMP_Handle ListMP_getGate(ListMP_Handle handle);
Ptr ListMP_getHead(ListMP_Handle handle);
Ptr ListMP_getTail(ListMP_Handle handle);
Int ListMP_putHead(ListMP_Handle handle, ListMP_Elem *elem);
Int ListMP_putTail(ListMP_Handle handle, ListMP_Elem *elem);
Int ListMP_insert(ListMP_Handle handle, ListMP_Elem *newElem, ListMP_Elem *curElem);
Int ListMP_remove(ListMP_Handle handle, ListMP_Elem *elem);
Ptr ListMP_next(ListMP_Handle handle, ListMP_Elem *elem);
Ptr ListMP_prev(ListMP_Handle handle, ListMP_Elem *elem);

#endif
