/* What every module with instances has. `Long` is its name with its package's before it. */
#ifndef PROCSYNC_PROCSYNC_MODULE_H
#define PROCSYNC_PROCSYNC_MODULE_H

#include <xdc/runtime/Error.h>
#include <xdc/runtime/IInstance.h>

/* The first fields of each Params. */
#define PROCSYNC_PARAMS         \
    IInstance_Params *instance; \
    IInstance_Params procsync_instance

/* Sets all else to 0. */
#define PROCSYNC_CLEAR(params) \
    (__builtin_memset(params, 0, sizeof *(params)), (params)->instance = &(params)->procsync_instance)

#define PROCSYNC_NAME(params) ((params) && (params)->instance ? (params)->instance->name : NULL)

/* Points `params` to the defaults if it is NULL. It goes after a function's own declarations. */
#define PROCSYNC_DEFAULTS(M, params) \
    M##_Params defaults;             \
    if (!params) M##_Params_init(&defaults), params = &defaults

/* The handle of a constructed object. The write shows a bad pointer for what it is. */
#define PROCSYNC_AT(object) ((object)->procsync_opaque[0] = 0, (object))

#define PROCSYNC_HANDLE(M) \
    typedef struct M##_Object { UInt32 procsync_opaque[2]; } M##_Object, M##_Struct, *M##_Handle

/* `Owner` is the module whose bindings keep the object. */
#define PROCSYNC_LIFE(M, Owner)                                                     \
    Void procsync_##Owner##_delete(Ptr object);                                     \
    String procsync_##Owner##_name(Ptr object);                                     \
    PROCSYNC_INLINE M##_Handle M##_handle(M##_Struct *object) { return object; }    \
    PROCSYNC_INLINE M##_Struct *M##_struct(M##_Handle handle) { return handle; }    \
    PROCSYNC_INLINE Void M##_destruct(M##_Struct *object)                           \
    {                                                                               \
        procsync_##Owner##_delete(object);                                          \
    }                                                                               \
    PROCSYNC_INLINE Void M##_delete(M##_Handle *handle)                             \
    {                                                                               \
        procsync_##Owner##_delete(*handle);                                         \
        *handle = NULL;                                                             \
    }                                                                               \
    PROCSYNC_INLINE String M##_Handle_name(M##_Handle handle)                       \
    {                                                                               \
        String name = procsync_##Owner##_name(handle);                              \
        return name ? name : (String) "{unknown-instance-name}";                    \
    }                                                                               \
    struct M##_Object

#define PROCSYNC_LONG_TYPES(M, Long) \
    typedef M##_Object Long##_Object, Long##_Struct, *Long##_Handle; \
    typedef M##_Params Long##_Params

#endif
