#ifndef PROCSYNC_XDC_RUNTIME_SYSTEM_H
#define PROCSYNC_XDC_RUNTIME_SYSTEM_H

#include <xdc/runtime/Assert.h>

#define System_STATUS_UNKNOWN 0xCAFE

typedef Void (*System_AtexitHandler)(Int status);

Int System_printf(CString format, ...);
Int System_aprintf(CString format, ...);
Int System_vprintf(CString format, VaList args);
Int System_avprintf(CString format, VaList args);
Int System_sprintf(Char *buffer, CString format, ...);
Int System_asprintf(Char *buffer, CString format, ...);
Int System_vsprintf(Char *buffer, CString format, VaList args);
Int System_avsprintf(Char *buffer, CString format, VaList args);
Int System_snprintf(Char *buffer, SizeT size, CString format, ...);
Int System_vsnprintf(Char *buffer, SizeT size, CString format, VaList args);
Void System_putch(Char character);
Void System_flush(Void);
Void System_abort(CString message);
Void System_exit(Int status);
Bool System_atexit(System_AtexitHandler handler);

#define xdc_runtime_System_printf System_printf
#define xdc_runtime_System_sprintf System_sprintf
#define xdc_runtime_System_snprintf System_snprintf

#endif
