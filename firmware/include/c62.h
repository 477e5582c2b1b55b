#ifndef PROCSYNC_C62_H
#define PROCSYNC_C62_H

#include <hwi.h>

Uns C62_disableIER(Uns mask);
Void C62_enableIER(Uns mask);

#endif
