#ifndef PROCSYNC_TI_SYSBIOS_KNL_QUEUE_H
#define PROCSYNC_TI_SYSBIOS_KNL_QUEUE_H

#include <procsync/module.h>

PROCSYNC_HANDLE(Queue);

/* The kernel keeps the links. These have other names, so that code which follows them is refused. */
typedef struct Queue_Elem {
    struct Queue_Elem *procsync_next;
    struct Queue_Elem *procsync_prev;
} Queue_Elem, ti_sysbios_knl_Queue_Elem;

typedef struct Queue_Params {
    PROCSYNC_PARAMS;
} Queue_Params;

Queue_Handle procsync_Queue_create(Queue_Struct *at, CString name);
Void procsync_Queue_remove(Queue_Elem *element);

Void Queue_put(Queue_Handle queue, Queue_Elem *element);
Void Queue_putHead(Queue_Handle queue, Queue_Elem *element);
Void Queue_enqueue(Queue_Handle queue, Queue_Elem *element);
Ptr Queue_get(Queue_Handle queue);
Ptr Queue_getTail(Queue_Handle queue);
Ptr Queue_dequeue(Queue_Handle queue);
Ptr Queue_head(Queue_Handle queue);
Bool Queue_empty(Queue_Handle queue);
Ptr Queue_next(Queue_Elem *element);
Ptr Queue_prev(Queue_Elem *element);
Void Queue_insert(Queue_Elem *at, Queue_Elem *element);
Bool Queue_isQueued(Queue_Elem *element);

PROCSYNC_INLINE Void Queue_elemClear(Queue_Elem *element)
{
    element->procsync_next = element->procsync_prev = element;
}

/* One that was cleared may be removed though it is in no queue. */
PROCSYNC_INLINE Void Queue_remove(Queue_Elem *element)
{
    if (element->procsync_next != element || Queue_isQueued(element)) procsync_Queue_remove(element);
}

PROCSYNC_INLINE Void Queue_Params_init(Queue_Params *params) { PROCSYNC_CLEAR(params); }

PROCSYNC_INLINE Queue_Handle Queue_create(const Queue_Params *params, Error_Block *eb)
{
    return procsync_Queue_create(NULL, PROCSYNC_NAME(params));
}

PROCSYNC_INLINE Void Queue_construct(Queue_Struct *queue, const Queue_Params *params)
{
    procsync_Queue_create(PROCSYNC_AT(queue), PROCSYNC_NAME(params));
}

PROCSYNC_LIFE(Queue, Queue);
PROCSYNC_LONG_TYPES(Queue, ti_sysbios_knl_Queue);

#endif
