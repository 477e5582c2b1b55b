#ifndef PROCSYNC_XDC_RUNTIME_ERROR_H
#define PROCSYNC_XDC_RUNTIME_ERROR_H

#include <xdc/runtime/Types.h>

#define Error_NUMARGS 2
#define Error_IGNORE ((Error_Block *)-1)

typedef Bits32 Error_Id;

enum {
    Error_E_generic = 0x10000,
    Error_E_memory = 0x20000,
    Error_E_msgCode = 0x30000,
    /* What the kernel's modules raise. The bindings have the same numbers. */
    procsync_E_alreadyDefined = 0x40000,
    procsync_E_notAvailable = 0x50000,
    procsync_E_cannotSupport = 0x60000
};

typedef struct Error_Data {
    IArg arg[Error_NUMARGS];
} Error_Data;

typedef struct Error_Block {
    Error_Id id;
    Error_Data data;
    CString msg;
    Types_Site site;
} Error_Block, xdc_runtime_Error_Block;

Void procsync_Error_print(CString file, Int line, CString msg, IArg arg0, IArg arg1);
Void procsync_Error_raise(Error_Block *eb, Bool isCaught, CString file, Int line, CString msg,
                          IArg arg0, IArg arg1);

PROCSYNC_INLINE Void Error_init(Error_Block *eb)
{
    if (eb && eb != Error_IGNORE) __builtin_memset(eb, 0, sizeof *eb);
}

PROCSYNC_INLINE Bool Error_check(Error_Block *eb) { return eb && eb != Error_IGNORE && eb->id; }
PROCSYNC_INLINE Error_Id Error_getId(Error_Block *eb) { return eb->id; }
PROCSYNC_INLINE UInt16 Error_getCode(Error_Block *eb) { return (UInt16)eb->id; }
PROCSYNC_INLINE Error_Data *Error_getData(Error_Block *eb) { return &eb->data; }
PROCSYNC_INLINE CString Error_getMsg(Error_Block *eb) { return eb->msg; }
PROCSYNC_INLINE Types_Site *Error_getSite(Error_Block *eb) { return &eb->site; }

PROCSYNC_INLINE Void Error_print(Error_Block *eb)
{
    if (Error_check(eb))
        procsync_Error_print(eb->site.file, eb->site.line, eb->msg, eb->data.arg[0], eb->data.arg[1]);
}

PROCSYNC_INLINE CString procsync_messageOf(Error_Id id)
{
    switch (id) {
    case Error_E_generic: return "%$S";
    case Error_E_memory: return "out of memory: heap=0x%x, size=%u";
    case Error_E_msgCode: return "%s 0x%x";
    case procsync_E_alreadyDefined: return "E_alreadyDefined: interrupt %d has a Hwi";
    case procsync_E_notAvailable: return "E_notAvailable: timer %d is taken";
    case procsync_E_cannotSupport: return "E_cannotSupport: the timer cannot have the period %d";
    default: return "error 0x%x 0x%x";
    }
}

PROCSYNC_INLINE Void Error_raiseX(Error_Block *eb, Types_ModuleId mod, CString file, Int line,
                                  Error_Id id, IArg arg0, IArg arg1)
{
    Error_Block own;
    Error_Block *block = eb && eb != Error_IGNORE ? eb : &own;
    block->id = id;
    block->data.arg[0] = arg0;
    block->data.arg[1] = arg1;
    block->msg = procsync_messageOf(id);
    block->site.mod = mod;
    block->site.file = file;
    block->site.line = line;
    procsync_Error_raise(block, eb != NULL, file, line, block->msg, arg0, arg1);
}

#define Error_raise(eb, id, arg0, arg1) \
    Error_raiseX(eb, 0, __FILE__, __LINE__, id, (IArg)(arg0), (IArg)(arg1))

/* Gives what a binding has made, and raises `id` if that is NULL. */
PROCSYNC_INLINE Ptr procsync_orRaise(Ptr made, Error_Block *eb, Error_Id id, IArg arg0, IArg arg1)
{
    if (!made) Error_raiseX(eb, 0, NULL, 0, id, arg0, arg1);
    return made;
}

#define xdc_runtime_Error_init Error_init
#define xdc_runtime_Error_check Error_check
#define xdc_runtime_Error_print Error_print
#define xdc_runtime_Error_raise Error_raise

#endif
