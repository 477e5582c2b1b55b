#include <ti/ipc/GateMP.h>
