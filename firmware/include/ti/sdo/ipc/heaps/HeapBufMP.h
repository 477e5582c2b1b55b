#include <ti/ipc/HeapBufMP.h>
