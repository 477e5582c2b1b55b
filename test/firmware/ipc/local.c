/* IPC on one core, with no Ipc_start. */
#include <xdc/runtime/System.h>
#include <ti/sysbios/BIOS.h>
#include <ti/sysbios/knl/Task.h>
#include <ti/sysbios/syncs/SyncSwi.h>
#include <ti/ipc/MessageQ.h>
#include <ti/ipc/Notify.h>

typedef struct { MessageQ_MsgHeader header; int value; } Note;

static MessageQ_Handle inbox;
static Note fixed;

static Void drain(UArg a, UArg b)
{
    MessageQ_Msg msg;
    while (MessageQ_get(inbox, &msg, 0) == MessageQ_S_SUCCESS)
        System_printf("swi %d %d %d\n", ((Note *)msg)->value, msg == &fixed.header, MessageQ_getMsgId(msg));
}

static Void onEvent(UInt16 from, UInt16 line, UInt32 event, UArg arg, UInt32 payload)
{
    System_printf("listener %d %d\n", arg, payload);
}

Void worker(UArg a, UArg b)
{
    SyncSwi_Params sync;
    MessageQ_Params params;
    Note *note = (Note *)MessageQ_alloc(2, sizeof(Note));

    SyncSwi_Params_init(&sync);
    sync.swi = Swi_create(drain, NULL, NULL);
    MessageQ_Params_init(&params);
    params.synchronizer = SyncSwi_Handle_upCast(SyncSwi_create(&sync, NULL));
    inbox = MessageQ_create(NULL, &params);
    note->value = 5;
    MessageQ_setMsgId(note, 1);
    MessageQ_put(MessageQ_getQueueId(inbox), &note->header);
    MessageQ_free(&note->header);
    System_printf("too large %d\n", MessageQ_alloc(2, 300) == NULL);

    Notify_registerEvent(0, 0, 5, onEvent, 1);
    Notify_registerEvent(0, 0, 5, onEvent, 2);
    Notify_sendEvent(0, 0, 5, 10, TRUE);
    Notify_unregisterEvent(0, 0, 5, onEvent, 1);
    Notify_sendEvent(0, 0, 5, 20, TRUE);
    System_printf("unknown %d\n", Notify_unregisterEvent(0, 0, 5, onEvent, 1) == Notify_E_NOTFOUND);
    for (;;) {
        MessageQ_staticMsgInit(&fixed.header, sizeof fixed);
        fixed.value = 6;
        MessageQ_put(MessageQ_getQueueId(inbox), &fixed.header);
        MessageQ_setMsgId(&fixed, 9);
        Task_sleep(2);
    }
}

int main(void)
{
    BIOS_start();
    return 0;
}
