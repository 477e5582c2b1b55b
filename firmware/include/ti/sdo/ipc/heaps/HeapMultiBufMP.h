#include <ti/ipc/HeapMultiBufMP.h>
