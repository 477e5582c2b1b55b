#include <ti/ipc/Ipc.h>
