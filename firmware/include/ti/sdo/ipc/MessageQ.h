#include <ti/ipc/MessageQ.h>
