#ifndef PROCSYNC_LOG_H
#define PROCSYNC_LOG_H

#include <std.h>

typedef struct LOG_Obj {
    Uns procsync_opaque[2];
} LOG_Obj, *LOG_Handle;

extern LOG_Obj LOG_system;

Void LOG_printf(LOG_Handle log, CString format, ...);
Void LOG_message(CString format, ...);
Void LOG_error(CString format, ...);
Void LOG_event(LOG_Handle log, Arg arg0, Arg arg1, Arg arg2);
Void LOG_enable(LOG_Handle log);
Void LOG_disable(LOG_Handle log);
Void LOG_reset(LOG_Handle log);

#define LOG_printf4 LOG_printf

#endif
