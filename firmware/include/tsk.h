#ifndef PROCSYNC_TSK_H
#define PROCSYNC_TSK_H

#include <que.h>
#include <sts.h>
#include <sys.h>

#define TSK_IDLEPRI 0
#define TSK_MINPRI 1
#define TSK_MAXPRI 15
#define TSK_MAXARGS 8

typedef struct TSK_Obj {
    Uns procsync_opaque[2];
} TSK_Obj, *TSK_Handle;

typedef enum TSK_Mode { TSK_RUNNING, TSK_READY, TSK_BLOCKED, TSK_TERMINATED } TSK_Mode;

typedef struct TSK_Attrs {
    Int priority;
    Ptr stack;
    size_t stacksize;
    Int stackseg;
    Ptr environ;
    String name;
    Bool exitflag;
    Bool initstackflag;
} TSK_Attrs;

typedef struct TSK_Stat {
    TSK_Attrs attrs;
    TSK_Mode mode;
    Ptr sp;
    size_t used;
} TSK_Stat;

static TSK_Attrs TSK_ATTRS __attribute__((unused)) = { 1, NULL, 0, 0, NULL, NULL, TRUE, TRUE };

TSK_Handle procsync_TSK_create(CString name, Fxn fxn, Int priority, Ptr env, size_t stackSize,
                               VaList eightArgs);
size_t procsync_TSK_stackSize(TSK_Handle task);
TSK_Mode procsync_TSK_mode(TSK_Handle task);
String procsync_TSK_name(TSK_Handle task);

Void TSK_delete(TSK_Handle task);
Void TSK_sleep(Uns ticks);
Void TSK_yield(Void);
Void TSK_exit(Void);
TSK_Handle TSK_self(Void);
Bool TSK_isTSK(Void);
Void TSK_disable(Void);
Void TSK_enable(Void);
Int TSK_getpri(TSK_Handle task);
Int TSK_setpri(TSK_Handle task, Int priority);
Ptr TSK_getenv(TSK_Handle task);
Void TSK_setenv(TSK_Handle task, Ptr env);
Uns TSK_time(Void);
Void TSK_tick(Void);
Void TSK_itick(Void);

/* Stacks are always checked, and a run has its own figures of time. */
#define TSK_checkstacks(from, to) ((Void)0)
#define TSK_settime(task) ((Void)(task))
#define TSK_deltatime(task) ((Void)(task))

/* The zeros stand for the arguments that are not given. */
#define TSK_create(...) procsync_makeTSK(__VA_ARGS__, 0, 0, 0, 0, 0, 0, 0, 0)

PROCSYNC_INLINE TSK_Handle procsync_makeTSK(Fxn fxn, const TSK_Attrs *attrs, ...)
{
    TSK_Handle task;
    va_list args;
    if (!attrs) attrs = &TSK_ATTRS;
    va_start(args, attrs);
    task = procsync_TSK_create(attrs->name, fxn, attrs->priority, attrs->environ, attrs->stacksize,
                               args);
    va_end(args);
    return task;
}

PROCSYNC_INLINE String TSK_getname(TSK_Handle task)
{
    String name = procsync_TSK_name(task);
    return name ? name : (String) "";
}

PROCSYNC_INLINE Void TSK_stat(TSK_Handle task, TSK_Stat *stat)
{
    __builtin_memset(stat, 0, sizeof *stat);
    stat->attrs.priority = TSK_getpri(task);
    stat->attrs.stacksize = procsync_TSK_stackSize(task);
    stat->attrs.environ = TSK_getenv(task);
    stat->attrs.name = TSK_getname(task);
    stat->mode = procsync_TSK_mode(task);
}

#endif
