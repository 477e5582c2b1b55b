#ifndef PROCSYNC_TI_CSL_CSL_CHIP_H
#define PROCSYNC_TI_CSL_CSL_CHIP_H

/* Of the chip support library, only the core's number is known. The other registers are stubs. */
#include <c6x.h>

unsigned int CSL_chipReadDNUM(void);

#define CSL_CHIP_DNUM 17
#define CSL_chipReadReg(reg) ((reg) == CSL_CHIP_DNUM ? DNUM : CSL_chipReadReg(reg))

#endif
