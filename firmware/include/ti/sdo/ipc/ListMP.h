#include <ti/ipc/ListMP.h>
