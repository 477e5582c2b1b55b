/* These switch what TI's tools on the host are sent, which is nothing here. */
#ifndef PROCSYNC_TRC_H
#define PROCSYNC_TRC_H

#include <std.h>

#define TRC_enable(mask) ((Void)0)
#define TRC_disable(mask) ((Void)0)

/* It gives 0 for what is switched on. */
#define TRC_query(mask) 0

#endif
