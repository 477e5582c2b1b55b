#include <xdc/runtime/System.h>
#include <ti/sysbios/BIOS.h>
#include <ti/sysbios/family/arm/ducati/GateDualCore.h>
#include <xdc/cfg/global.h>

#define count (*(volatile int *)0x0c100000)

Void worker(UArg a, UArg b)
{
    IArg key = GateDualCore_enter(gate);
    count++;
    GateDualCore_leave(gate, key);
    GateDualCore_sync(gate);
    System_printf("%d\n", count);
}

int main(void)
{
    BIOS_start();
    return 0;
}
