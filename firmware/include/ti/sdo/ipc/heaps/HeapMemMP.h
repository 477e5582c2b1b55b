#include <ti/ipc/HeapMemMP.h>
