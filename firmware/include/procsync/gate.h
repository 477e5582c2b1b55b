#ifndef PROCSYNC_PROCSYNC_GATE_H
#define PROCSYNC_PROCSYNC_GATE_H

#include <xdc/runtime/Assert.h>
#include <xdc/runtime/IGateProvider.h>

/* All that a gate's module has. They differ only in their bindings. */
#define PROCSYNC_GATE(M, Long)                                                         \
    PROCSYNC_HANDLE(M);                                                                \
    typedef struct M##_Params { PROCSYNC_PARAMS; } M##_Params;                         \
    M##_Handle procsync_##M##_create(M##_Struct *at, CString name);                    \
    IArg M##_enter(M##_Handle gate);                                                   \
    Void M##_leave(M##_Handle gate, IArg key);                                         \
    PROCSYNC_INLINE Void M##_Params_init(M##_Params *params) { PROCSYNC_CLEAR(params); } \
    PROCSYNC_INLINE M##_Handle M##_create(const M##_Params *params, Error_Block *eb)   \
    {                                                                                  \
        return procsync_##M##_create(NULL, PROCSYNC_NAME(params));                     \
    }                                                                                  \
    PROCSYNC_INLINE Void M##_construct(M##_Struct *gate, const M##_Params *params)     \
    {                                                                                  \
        procsync_##M##_create(PROCSYNC_AT(gate), PROCSYNC_NAME(params));               \
    }                                                                                  \
    PROCSYNC_INLINE IGateProvider_Handle M##_Handle_upCast(M##_Handle gate)            \
    {                                                                                  \
        return (IGateProvider_Handle)gate;                                             \
    }                                                                                  \
    Bool M##_query(Int quality);                                                       \
    PROCSYNC_LIFE(M, Gate);                                                            \
    PROCSYNC_LONG_TYPES(M, Long)

#endif
