#include <ti/ipc/Notify.h>
