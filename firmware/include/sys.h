#ifndef PROCSYNC_SYS_H
#define PROCSYNC_SYS_H

#include <std.h>

#define SYS_FOREVER (~(Uns)0)
#define SYS_POLL ((Uns)0)

enum {
    SYS_OK, SYS_EALLOC, SYS_EFREE, SYS_ENODEV, SYS_EBUSY, SYS_EINVAL, SYS_EBADIO, SYS_EMODE,
    SYS_EDOMAIN, SYS_ETIMEOUT, SYS_EEOF, SYS_EDEAD, SYS_EBADOBJ, SYS_ENOTIMPL, SYS_ENOTFOUND,
    SYS_EUSER = 256
};

Void SYS_printf(CString format, ...);
Void SYS_vprintf(CString format, VaList args);
Void SYS_sprintf(String buffer, CString format, ...);
Void SYS_vsprintf(String buffer, CString format, VaList args);
Void SYS_putchar(Char character);
Void SYS_error(CString message, Int code, ...);
Void SYS_abort(CString format, ...);
Void SYS_exit(Int status);
Bool SYS_atexit(Fxn handler);

#endif
