/* A family's provider counts what Timestamp does. */
#ifndef PROCSYNC_PROCSYNC_TIMESTAMP_PROVIDER_H
#define PROCSYNC_PROCSYNC_TIMESTAMP_PROVIDER_H

#include <xdc/runtime/Timestamp.h>

#define TimestampProvider_get32 Timestamp_get32
#define TimestampProvider_get64 Timestamp_get64
#define TimestampProvider_getFreq Timestamp_getFreq

#endif
