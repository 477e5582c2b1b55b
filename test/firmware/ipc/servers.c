#include <xdc/std.h>
#include <assert.h>
#include <ti/sysbios/BIOS.h>
#include <ti/sysbios/hal/Hwi.h>
#include <ti/sysbios/knl/Semaphore.h>
#include <ti/sysbios/knl/Task.h>
#include <ti/ipc/Ipc.h>
#include <ti/ipc/MessageQ.h>
#include <ti/ipc/MultiProc.h>
#include <ti/ipc/SharedRegion.h>

enum { CLIENT_ENDS, SERVER_ENDS, UNDRIVEN, COUNTER, PERIODIC };

static Semaphore_Handle sampled;
static MessageQ_Handle own;
static MessageQ_QueueId other;

static Void onSample(UArg unused) { Semaphore_post(sampled); }

static void ask(void)
{
    MessageQ_Msg message = MessageQ_alloc(0, 64);
    MessageQ_put(other, message);
    MessageQ_get(own, &message, MessageQ_FOREVER);
    MessageQ_free(message);
    Task_sleep(2);
}

static Bool answer(void)
{
    MessageQ_Msg message;
    if (MessageQ_get(own, &message, MessageQ_FOREVER) < 0) return FALSE;
    return MessageQ_put(other, message) >= 0;
}

static void count(volatile int *words)
{
    words[0]++;
    words[1 + MultiProc_self()] = 1;
    while (!words[1] || !words[2]) Task_sleep(1);
    assert(words[0] == 2);
}

Void worker(UArg a, UArg b)
{
    Bool isServer = MultiProc_self() == 1;
    if (scenario() == COUNTER) return count((int *)0x80000000);
    MessageQ_registerHeap(SharedRegion_getHeap(0), 0);
    own = MessageQ_create(isServer ? "server" : "client", NULL);
    while (MessageQ_open(isServer ? "client" : "server", &other) < 0) Task_sleep(1);
    if (isServer && scenario() == SERVER_ENDS) answer();
    else if (isServer) for (;;) answer();
    else if (scenario() == CLIENT_ENDS) ask();
    else {
        if (scenario() == UNDRIVEN) {
            sampled = Semaphore_create(0, NULL, NULL);
            Hwi_create(9, onSample, NULL, NULL);
        }
        for (;;) {
            if (sampled) Semaphore_pend(sampled, BIOS_WAIT_FOREVER);
            ask();
        }
    }
}

int main(void)
{
    Ipc_start();
    BIOS_start();
    return 0;
}
