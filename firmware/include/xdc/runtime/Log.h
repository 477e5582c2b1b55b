#ifndef PROCSYNC_XDC_RUNTIME_LOG_H
#define PROCSYNC_XDC_RUNTIME_LOG_H

#include <xdc/runtime/Diags.h>

typedef Types_Event Log_Event;

/* It prints one line. A float is passed as floatToArg gives it. */
Void procsync_log(CString format, ...);
Void procsync_logAt(CString level, CString file, Int line, CString format, ...);

#ifdef xdc_runtime_Log_DISABLE_ALL
#define PROCSYNC_LOG(call) ((Void)0)
#else
#define PROCSYNC_LOG(call) call
#endif

#define Log_print0(mask, format) PROCSYNC_LOG(procsync_log(format))
#define Log_print1(mask, format, a) PROCSYNC_LOG(procsync_log(format, (IArg)(a)))
#define Log_print2(mask, format, a, b) PROCSYNC_LOG(procsync_log(format, (IArg)(a), (IArg)(b)))
#define Log_print3(mask, format, a, b, c) \
    PROCSYNC_LOG(procsync_log(format, (IArg)(a), (IArg)(b), (IArg)(c)))
#define Log_print4(mask, format, a, b, c, d) \
    PROCSYNC_LOG(procsync_log(format, (IArg)(a), (IArg)(b), (IArg)(c), (IArg)(d)))
#define Log_print5(mask, format, a, b, c, d, e) \
    PROCSYNC_LOG(procsync_log(format, (IArg)(a), (IArg)(b), (IArg)(c), (IArg)(d), (IArg)(e)))
#define Log_print6(mask, format, a, b, c, d, e, f) \
    PROCSYNC_LOG(procsync_log(format, (IArg)(a), (IArg)(b), (IArg)(c), (IArg)(d), (IArg)(e), (IArg)(f)))

#define Log_info0(format) Log_print0(Diags_INFO, format)
#define Log_info1(format, a) Log_print1(Diags_INFO, format, a)
#define Log_info2(format, a, b) Log_print2(Diags_INFO, format, a, b)
#define Log_info3(format, a, b, c) Log_print3(Diags_INFO, format, a, b, c)
#define Log_info4(format, a, b, c, d) Log_print4(Diags_INFO, format, a, b, c, d)
#define Log_info5(format, a, b, c, d, e) Log_print5(Diags_INFO, format, a, b, c, d, e)

#define PROCSYNC_WARNING "WARNING", __FILE__, __LINE__
#define PROCSYNC_ERROR "ERROR", __FILE__, __LINE__

#define Log_warning0(format) PROCSYNC_LOG(procsync_logAt(PROCSYNC_WARNING, format))
#define Log_warning1(format, a) PROCSYNC_LOG(procsync_logAt(PROCSYNC_WARNING, format, (IArg)(a)))
#define Log_warning2(format, a, b) \
    PROCSYNC_LOG(procsync_logAt(PROCSYNC_WARNING, format, (IArg)(a), (IArg)(b)))
#define Log_warning3(format, a, b, c) \
    PROCSYNC_LOG(procsync_logAt(PROCSYNC_WARNING, format, (IArg)(a), (IArg)(b), (IArg)(c)))
#define Log_warning4(format, a, b, c, d) \
    PROCSYNC_LOG(procsync_logAt(PROCSYNC_WARNING, format, (IArg)(a), (IArg)(b), (IArg)(c), (IArg)(d)))
#define Log_warning5(format, a, b, c, d, e) \
    PROCSYNC_LOG(procsync_logAt(PROCSYNC_WARNING, format, (IArg)(a), (IArg)(b), (IArg)(c), (IArg)(d), (IArg)(e)))

#define Log_error0(format) PROCSYNC_LOG(procsync_logAt(PROCSYNC_ERROR, format))
#define Log_error1(format, a) PROCSYNC_LOG(procsync_logAt(PROCSYNC_ERROR, format, (IArg)(a)))
#define Log_error2(format, a, b) \
    PROCSYNC_LOG(procsync_logAt(PROCSYNC_ERROR, format, (IArg)(a), (IArg)(b)))
#define Log_error3(format, a, b, c) \
    PROCSYNC_LOG(procsync_logAt(PROCSYNC_ERROR, format, (IArg)(a), (IArg)(b), (IArg)(c)))
#define Log_error4(format, a, b, c, d) \
    PROCSYNC_LOG(procsync_logAt(PROCSYNC_ERROR, format, (IArg)(a), (IArg)(b), (IArg)(c), (IArg)(d)))
#define Log_error5(format, a, b, c, d, e) \
    PROCSYNC_LOG(procsync_logAt(PROCSYNC_ERROR, format, (IArg)(a), (IArg)(b), (IArg)(c), (IArg)(d), (IArg)(e)))

/* The text of an event is in the module that declares it, so these print nothing. */
#define Log_write0(event) ((Void)0)
#define Log_write1(event, a) (Log_write0(event), (Void)(a))
#define Log_write2(event, a, b) (Log_write1(event, a), (Void)(b))
#define Log_write3(event, a, b, c) (Log_write2(event, a, b), (Void)(c))
#define Log_write4(event, a, b, c, d) (Log_write3(event, a, b, c), (Void)(d))
#define Log_write5(event, a, b, c, d, e) (Log_write4(event, a, b, c, d), (Void)(e))
#define Log_write6(event, a, b, c, d, e, f) (Log_write5(event, a, b, c, d, e), (Void)(f))
#define Log_write7(event, a, b, c, d, e, f, g) (Log_write6(event, a, b, c, d, e, f), (Void)(g))
#define Log_write8(event, a, b, c, d, e, f, g, h) \
    (Log_write7(event, a, b, c, d, e, f, g), (Void)(h))

#endif
