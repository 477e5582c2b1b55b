#include <xdc/std.h>
#include <xdc/cfg/global.h>
#include <xdc/runtime/System.h>
#include <ti/sysbios/BIOS.h>
#include "../scenario.h"

#define say System_printf

int injected = 1, level = 5;

Void first(Void) { say("first\n"); }
Void last(Void) { say("last\n"); }
Void atStart(Void) { say("start\n"); }
Void atExit(Int status) { say("exit\n"); }
Void onError(Error_Block *eb) { say("hook %d\n", Error_getId(eb) == Error_E_memory); }
Void onUart(UArg arg) { say("uart %d\n", arg); }
Void onWatchdog(UArg arg) { say("watchdog at %d\n", Clock_getTicks()); BIOS_exit(0); }
Void rest(Void) { static int once; if (!once) say("idle\n"); once = 1; }
static Void nothing(UArg a, UArg b) {}

Void onLate(UArg text, UArg place)
{
    Memory_free(NULL, Memory_alloc(NULL, 8, 0, NULL), 8);
    say("%s %d\n", text, *(int *)place);
}

Void bossFxn(UArg a, UArg b)
{
    SCENARIO(objects) {
        Types_FreqHz rate;
        BIOS_getCpuFreq(&rate);
        say("%s %d %d %d\n", Task_Handle_name(boss), Task_self() == boss, a, Task_getEnv(boss));
        say("%d %d %s\n", DEPTH, IS_ON, GREETING);
        say("%u Hz, %d us, %d and %d bytes\n", rate.lo, Clock_tickPeriod, Mailbox_getMsgSize(inbox),
            HeapBuf_getBlockSize(pool));
        say("event %d\n", Event_pend(news, 0, ~0, BIOS_WAIT_FOREVER));
        say("count %d\n", Semaphore_getCount(alias));
        Swi_post(late);
        Hwi_post(21);
        Timer_start(watchdog);
    }
    SCENARIO(stacks) {
        Task_Handle made = Task_create(nothing, NULL, NULL);
        Task_create(nothing, NULL, NULL);
        say("third %d\n", Task_create(nothing, NULL, Error_IGNORE) != NULL);
        Task_delete(&made);
        say("after a delete %d\n", Task_create(nothing, NULL, Error_IGNORE) != NULL);
    }
}

int main(void)
{
    say("main\n");
    BIOS_start();
    return 0;
}
