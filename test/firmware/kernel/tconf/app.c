#include <std.h>
#include <atm.h>
#include <c62.h>
#include <gbl.h>
#include <stdlib.h>
#include "appcfg.h"
#include "../scenario.h"

Void init(Void) { LOG_printf(&trace, "init"); }
Void onFilter(Arg arg) { LOG_printf(&trace, "filter %d at %d", arg, CLK_getltime()); SEM_post(&done); }
Void onSample(Arg arg) { LOG_printf(&trace, "sample %d %d", arg, HWI_isHWI()); }

static Void helper(Arg a, Arg b, Arg c)
{
    LOG_printf(&trace, "%s %d", TSK_getname(TSK_self()), a + b + c);
    LCK_pend(&lock, SYS_FOREVER);
    LOG_printf(&trace, "locked");
    LCK_post(&lock);
}

Void secondFxn(Void)
{
    SCENARIO(threads) LOG_printf(&trace, "second");
}

Void bossFxn(Arg a, Arg b, Arg c)
{
    SCENARIO(objects) {
        static QUE_Obj own;
        struct { QUE_Elem elem; int value; } job = { { 0 }, 5 };
        TSK_Attrs attrs = TSK_ATTRS;
        MEM_Stat stat;
        Int word = 41, got;
        Ptr block = MEM_calloc(SLOW, 0x80, 4);
        MEM_stat(SLOW, &stat);
        LOG_printf(&trace, "%d of %d used", stat.used, stat.size);
        LOG_printf(&trace, "%d %d", MEM_alloc(SLOW, 0x100, 0) == MEM_ILLEGAL, malloc(0x800) == NULL);
        MEM_free(SLOW, block, 0x80);
        LOG_printf(&trace, "%d at %d kHz", c, GBL_getFrequency());
        QUE_new(&own);
        QUE_put(&jobs, &job);
        QUE_put(&own, QUE_get(&jobs));
        LOG_printf(&trace, "%d %d", QUE_empty(&jobs), QUE_head(&own) == &job);
        ATM_inci(&word);
        MBX_post(&inbox, &word, SYS_POLL);
        MBX_pend(&inbox, &got, SYS_FOREVER);
        STS_add(&times, got);
        LOG_disable(&trace);
        LOG_printf(&trace, "not shown");
        LOG_enable(&trace);
        LOG_printf(&trace, "got %d", got);
        LCK_pend(&lock, SYS_FOREVER);
        LCK_pend(&lock, SYS_FOREVER);
        attrs.priority = 2;
        attrs.name = "helper";
        TSK_create((Fxn)helper, &attrs, 1, 2);
        LCK_post(&lock);
        LOG_printf(&trace, "still held");
        LCK_post(&lock);
        SWI_andn(&filter, 1);
        PRD_start(&once);
        SEM_pend(&done, SYS_FOREVER);
        SWI_disable();
        SWI_disable();
        SWI_post(&filter);
        SWI_enable();
        LOG_printf(&trace, "nested");
        SWI_enable();
        word = C62_disableIER(1 << 9);
        TSK_sleep(3);
        LOG_printf(&trace, "masked");
        C62_enableIER(word);
    }
    SCENARIO(abort) SYS_abort("code %d", 7);
}

Void main(Void)
{
    LOG_printf(&trace, "main");
}
