#ifndef PROCSYNC_C64_H
#define PROCSYNC_C64_H

#include <hwi.h>

enum {
    C64_EINT4 = 1 << 4, C64_EINT5 = 1 << 5, C64_EINT6 = 1 << 6, C64_EINT7 = 1 << 7,
    C64_EINT8 = 1 << 8, C64_EINT9 = 1 << 9, C64_EINT10 = 1 << 10, C64_EINT11 = 1 << 11,
    C64_EINT12 = 1 << 12, C64_EINT13 = 1 << 13, C64_EINT14 = 1 << 14, C64_EINT15 = 1 << 15
};

/* It gives those bits of the mask that were set, for C64_enableIER. */
Uns C64_disableIER(Uns mask);
Void C64_enableIER(Uns mask);

#endif
