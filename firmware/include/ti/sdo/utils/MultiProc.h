#include <ti/ipc/MultiProc.h>
