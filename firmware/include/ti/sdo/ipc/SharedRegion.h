#include <ti/ipc/SharedRegion.h>
