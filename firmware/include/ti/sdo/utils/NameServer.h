#include <ti/ipc/NameServer.h>
