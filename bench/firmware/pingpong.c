#include <xdc/std.h>
#include <ti/sysbios/BIOS.h>
#include <ti/sysbios/knl/Semaphore.h>
#include <ti/sysbios/knl/Task.h>

static Semaphore_Handle ping, pong;

static Void returner(UArg a, UArg b)
{
    for (int trip = 0; trip < TRIPS; trip++) {
        Semaphore_pend(ping, BIOS_WAIT_FOREVER);
        Semaphore_post(pong);
    }
}

static Void server(UArg a, UArg b)
{
    for (int trip = 0; trip < TRIPS; trip++) {
        Semaphore_post(ping);
        Semaphore_pend(pong, BIOS_WAIT_FOREVER);
    }
}

int main(void)
{
    ping = Semaphore_create(0, NULL, NULL);
    pong = Semaphore_create(0, NULL, NULL);
    Task_create(returner, NULL, NULL);
    Task_create(server, NULL, NULL);
    BIOS_start();
    return 0;
}
