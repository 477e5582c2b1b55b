#ifndef PROCSYNC_TI_SYSBIOS_KNL_TASK_H
#define PROCSYNC_TI_SYSBIOS_KNL_TASK_H

#include <ti/sysbios/knl/Clock.h>
#include <ti/sysbios/knl/Queue.h>
#include <xdc/runtime/IHeap.h>

PROCSYNC_HANDLE(Task);

typedef Void (*Task_FuncPtr)(UArg arg0, UArg arg1);
typedef Task_FuncPtr ti_sysbios_knl_Task_FuncPtr;

typedef enum Task_Mode {
    Task_Mode_RUNNING,
    Task_Mode_READY,
    Task_Mode_BLOCKED,
    Task_Mode_TERMINATED,
    Task_Mode_INACTIVE
} Task_Mode;

typedef struct Task_Params {
    PROCSYNC_PARAMS;
    UArg arg0;
    UArg arg1;
    Int priority;
    Ptr stack;
    SizeT stackSize;
    IHeap_Handle stackHeap;
    Ptr env;
    Bool vitalTaskFlag;
} Task_Params;

typedef struct Task_Stat {
    Int priority;
    Ptr stack;
    SizeT stackSize;
    IHeap_Handle stackHeap;
    Ptr env;
    Task_Mode mode;
    Ptr sp;
    SizeT used;
} Task_Stat;

#define Task_numPriorities (procsync_Task_numPriorities())
#define Task_defaultStackSize (procsync_Task_stackSize(NULL))

UInt procsync_Task_numPriorities(Void);
SizeT procsync_Task_stackSize(Task_Handle task);
UArg procsync_Task_entry(Task_Handle task, Int index);
Task_Handle procsync_Task_create(Task_Struct *at, CString name, Task_FuncPtr fxn, Int priority,
                                 Ptr env, SizeT stackSize, Bool hasStack, IHeap_Handle stackHeap,
                                 UArg arg0, UArg arg1);

Void Task_sleep(UInt32 ticks);
Void Task_yield(Void);
Void Task_exit(Void);
Task_Handle Task_self(Void);
Task_Handle Task_getIdleTask(Void);
UInt Task_disable(Void);
Void Task_enable(Void);
Void Task_restore(UInt key);
Bool Task_enabled(Void);
Int Task_getPri(Task_Handle task);
Int Task_setPri(Task_Handle task, Int priority);
Task_Mode Task_getMode(Task_Handle task);
Ptr Task_getEnv(Task_Handle task);
Void Task_setEnv(Task_Handle task, Ptr env);

#define Task_selfMacro Task_self

PROCSYNC_INLINE Void Task_Params_init(Task_Params *params)
{
    PROCSYNC_CLEAR(params);
    params->priority = 1;
    params->vitalTaskFlag = TRUE;
}

PROCSYNC_INLINE Task_Handle procsync_makeTask(Task_Struct *at, Task_FuncPtr fxn,
                                              const Task_Params *params, Error_Block *eb)
{
    PROCSYNC_DEFAULTS(Task, params);
    return procsync_orRaise(
        procsync_Task_create(at, PROCSYNC_NAME(params), fxn, params->priority, params->env,
                             params->stackSize, params->stack != NULL, params->stackHeap,
                             params->arg0, params->arg1),
        eb, Error_E_memory, (IArg)params->stackHeap,
        params->stackSize ? params->stackSize : Task_defaultStackSize);
}

PROCSYNC_INLINE Task_Handle Task_create(Task_FuncPtr fxn, const Task_Params *params, Error_Block *eb)
{
    return procsync_makeTask(NULL, fxn, params, eb);
}

PROCSYNC_INLINE Void Task_construct(Task_Struct *task, Task_FuncPtr fxn, const Task_Params *params,
                                    Error_Block *eb)
{
    procsync_makeTask(PROCSYNC_AT(task), fxn, params, eb);
}

/* A stack here is not the device's, so it tells of no address and of no use. */
PROCSYNC_INLINE Void Task_stat(Task_Handle task, Task_Stat *stat)
{
    __builtin_memset(stat, 0, sizeof *stat);
    stat->priority = Task_getPri(task);
    stat->stackSize = procsync_Task_stackSize(task);
    stat->env = Task_getEnv(task);
    stat->mode = Task_getMode(task);
}

PROCSYNC_INLINE Task_FuncPtr Task_getFunc(Task_Handle task, UArg *arg0, UArg *arg1)
{
    if (arg0) *arg0 = procsync_Task_entry(task, 1);
    if (arg1) *arg1 = procsync_Task_entry(task, 2);
    return (Task_FuncPtr)procsync_Task_entry(task, 0);
}

PROCSYNC_LIFE(Task, Task);
PROCSYNC_LONG_TYPES(Task, ti_sysbios_knl_Task);

#define ti_sysbios_knl_Task_Params_init Task_Params_init
#define ti_sysbios_knl_Task_create Task_create
#define ti_sysbios_knl_Task_construct Task_construct
#define ti_sysbios_knl_Task_delete Task_delete
#define ti_sysbios_knl_Task_handle Task_handle

#endif
