#ifndef PROCSYNC_TI_SYSBIOS_BIOS_H
#define PROCSYNC_TI_SYSBIOS_BIOS_H

#include <xdc/runtime/IGateProvider.h>
#include <xdc/runtime/Types.h>

#define BIOS_WAIT_FOREVER (~(UInt)0)
#define BIOS_NO_WAIT ((UInt)0)
#define ti_sysbios_BIOS_WAIT_FOREVER BIOS_WAIT_FOREVER
#define ti_sysbios_BIOS_NO_WAIT BIOS_NO_WAIT

typedef enum BIOS_ThreadType {
    BIOS_ThreadType_Hwi,
    BIOS_ThreadType_Swi,
    BIOS_ThreadType_Task,
    BIOS_ThreadType_Main
} BIOS_ThreadType;

Void BIOS_start(Void);
Void BIOS_exit(Int status);
BIOS_ThreadType BIOS_getThreadType(Void);
Bits32 procsync_BIOS_getCpuFreq(Void);
Void procsync_BIOS_setCpuFreq(Bits32 hertz);

PROCSYNC_INLINE Void BIOS_getCpuFreq(Types_FreqHz *frequency)
{
    frequency->hi = 0;
    frequency->lo = procsync_BIOS_getCpuFreq();
}

PROCSYNC_INLINE Void BIOS_setCpuFreq(Types_FreqHz *frequency)
{
    procsync_BIOS_setCpuFreq(frequency->lo);
}

#endif
