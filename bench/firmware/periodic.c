/* The twin of periodic.ts: three periodic tasks, which share a lock and count under it. */
#include <xdc/std.h>
#include <ti/sysbios/BIOS.h>
#include <ti/sysbios/knl/Semaphore.h>
#include <ti/sysbios/knl/Task.h>

static Semaphore_Handle lock;
static int count;

static Void worker(UArg period, UArg unused)
{
    for (;;) {
        Task_sleep(period);
        Semaphore_pend(lock, BIOS_WAIT_FOREVER);
        count = (count + 1) % 16;
        Semaphore_post(lock);
    }
}

int main(void)
{
    static const int periods[] = { 2, 3, 5 };
    Task_Params params;
    Task_Params_init(&params);
    lock = Semaphore_create(1, NULL, NULL);
    for (int i = 0; i < 3; i++) {
        params.priority = 3 - i;
        params.arg0 = periods[i];
        Task_create(worker, &params, NULL);
    }
    BIOS_start();
    return 0;
}
