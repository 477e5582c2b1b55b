/* Each macro picks one way for two cores to use the memory that they share. */
#include <string.h>
#include <xdc/runtime/Assert.h>
#include <xdc/runtime/System.h>
#include <ti/sysbios/BIOS.h>
#include <ti/sysbios/knl/Task.h>
#include <ti/ipc/Ipc.h>
#include <ti/ipc/HeapMemMP.h>
#include <ti/ipc/MessageQ.h>
#include <ti/ipc/Notify.h>
#include <ti/ipc/SharedRegion.h>

typedef struct { volatile int count, done[2]; int *volatile block; char bulk[3000]; } Board;

#define board ((Board *)0x0c100000)

static MessageQ_Handle inbox;

Void worker(UArg a, UArg b)
{
    int self = MultiProc_self();
#if defined COUNT
    IArg key = COUNT ? GateMP_enter(GateMP_getDefaultRemote()) : 0;
    board->count++;
    if (COUNT) GateMP_leave(GateMP_getDefaultRemote(), key);
    board->done[self] = 1;
    while (!board->done[1 - self]);
    Assert_isTrue(board->count == 2, NULL);
#elif defined REFUSED
    if (Notify_sendEvent(1 - self, 0, 7, 0, TRUE) < 0) System_abort("no luck");
#elif defined BULK
    /* It fails only if the short read comes before the long write. */
    if (self == 0) memset(board->bulk + 1, 7, sizeof board->bulk - 1);
    else Assert_isTrue(board->bulk[2001] == 7, NULL);
#elif defined EARLY_FREE
    if (self == 0) {
        board->block = Memory_alloc(SharedRegion_getHeap(0), 400, 0, NULL);
        while (!board->done[1]);
        Memory_free(SharedRegion_getHeap(0), board->block, 400);
    } else {
        while (!board->block);
        board->done[1] = 1;
        board->block[70] = 1;
    }
#else
    MessageQ_QueueId other = MessageQ_openQueueId(0, 1 - self);
    MessageQ_Msg msg;

    MessageQ_registerHeap(SharedRegion_getHeap(0), 0);
    if (self == 0) MessageQ_put(other, MessageQ_alloc(0, 64));
    for (;;) {
        MessageQ_get(inbox, &msg, MessageQ_FOREVER);
        MessageQ_setMsgId(msg, self);
        Task_sleep(1);
        MessageQ_put(other, msg);
#if defined LATE_READ
        System_printf("sent %d\n", MessageQ_getMsgId(msg));
#elif defined LATE_FREE
        MessageQ_free(msg);
#endif
    }
#endif
}

int main(void)
{
    inbox = MessageQ_create(NULL, NULL);
    Ipc_start();
    BIOS_start();
    return 0;
}

#pragma DATA_SECTION(placed, ".shared")
int placed;
