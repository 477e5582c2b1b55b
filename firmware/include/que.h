#ifndef PROCSYNC_QUE_H
#define PROCSYNC_QUE_H

#include <std.h>

/* The kernel keeps the links. These have other names, so that code which follows them is refused. */
typedef struct QUE_Elem {
    struct QUE_Elem *procsync_next;
    struct QUE_Elem *procsync_prev;
} QUE_Elem, QUE_Obj, *QUE_Handle;

typedef struct QUE_Attrs {
    Int dummy;
} QUE_Attrs;

static QUE_Attrs QUE_ATTRS __attribute__((unused));

QUE_Handle QUE_create(const QUE_Attrs *attrs);
Void QUE_new(QUE_Handle queue);
Void QUE_delete(QUE_Handle queue);
Void QUE_put(QUE_Handle queue, Ptr element);
Void QUE_enqueue(QUE_Handle queue, Ptr element);
Ptr QUE_get(QUE_Handle queue);
Ptr QUE_dequeue(QUE_Handle queue);
Ptr QUE_head(QUE_Handle queue);
Bool QUE_empty(QUE_Handle queue);
Ptr QUE_next(Ptr element);
Ptr QUE_prev(Ptr element);
Void QUE_insert(Ptr at, Ptr element);
Void QUE_remove(Ptr element);

#endif
