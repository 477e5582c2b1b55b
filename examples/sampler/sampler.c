/* A task starts a conversion, and sleeps unless that is already done. -D CURED closes the gap. */
#include <xdc/std.h>
#include <xdc/cfg/global.h>
#include <xdc/runtime/System.h>
#include <ti/sysbios/BIOS.h>
#include <ti/sysbios/knl/Clock.h>
#include <ti/sysbios/knl/Semaphore.h>
#include <ti/sysbios/knl/Task.h>

#include "Board.h"

static volatile Bool isDone, isAsleep;

Void onConverted(UArg unused)
{
#ifdef CURED
    Semaphore_post(wakeUp);
#else
    isDone = TRUE;
    if (isAsleep) Semaphore_post(wakeUp);
#endif
}

Void sample(UArg a, UArg b)
{
    for (;;) {
        Clock_start(conversion);
#ifdef CURED
        Semaphore_pend(wakeUp, BIOS_WAIT_FOREVER);
#else
        if (!isDone) {
            isAsleep = TRUE;
            Semaphore_pend(wakeUp, BIOS_WAIT_FOREVER);
        }
        isAsleep = isDone = FALSE;
#endif
        System_printf("%d mV\n", ADC_read(Board_ADC0));
        Task_sleep(100);
    }
}

int main(void)
{
    Board_init();
    BIOS_start();
    return 0;
}
