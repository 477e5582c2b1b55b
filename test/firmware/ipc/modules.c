/* CORE0 makes one of each shared object, and CORE1 opens and uses it. */
#include <string.h>
#include <c6x.h>
#include <xdc/runtime/System.h>
#include <ti/sysbios/BIOS.h>
#include <ti/sysbios/knl/Task.h>
#include <ti/ipc/Ipc.h>
#include <ti/ipc/HeapBufMP.h>
#include <ti/ipc/HeapMemMP.h>
#include <ti/ipc/HeapMultiBufMP.h>
#include <ti/ipc/ListMP.h>
#include <ti/ipc/MessageQ.h>
#include <ti/ipc/NameServer.h>
#include <ti/sdo/ipc/Notify.h>

#define say System_printf
#define RETRY(call) while ((call) < 0) Task_sleep(1)

typedef struct { MessageQ_MsgHeader header; char text[9]; double ratio; } Letter;
typedef struct { ListMP_Elem links; int value; } Item;

static UInt16 peer;

Int onAttach(UArg arg, UInt16 remote)
{
    UInt32 config = 100 + MultiProc_self();
    say("hook %d %d\n", arg, remote);
    return Ipc_writeConfig(remote, 5, &config, sizeof config);
}

static Void onEvent(UInt16 from, UInt16 line, UInt32 event, UArg arg, UInt32 payload)
{
    say("event %d %d %d %d %x\n", from, line, event, arg, payload);
}

static void addRegion(void)
{
    SharedRegion_Entry entry;
    SharedRegion_entryInit(&entry);
    entry.base = (Ptr)0x90000000;
    entry.len = 0x4000;
    entry.isValid = TRUE;
    entry.name = "DDR";
    RETRY(SharedRegion_setEntry(1, &entry));
    SharedRegion_getEntry(SharedRegion_getIdByName("DDR"), &entry);
    say("region %x %x %d %s %x\n", entry.base, entry.len, entry.cacheLineSize, entry.name,
        SharedRegion_getSRPtr((Ptr)0x90000100, 1));
}

static void first(NameServer_Handle names)
{
    HeapMultiBufMP_Bucket buckets[] = { { 128, 2, 0 }, { 256, 3, 0 } };
    GateMP_Params gate;
    HeapBufMP_Params pool;
    HeapMemMP_Params mem;
    HeapMultiBufMP_Params multi;
    ListMP_Params listParams;
    HeapBufMP_ExtendedStats stats;
    HeapBufMP_Handle heap;
    ListMP_Handle list;
    MessageQ_Handle replies = MessageQ_create("replies", NULL);
    MessageQ_QueueId inbox;
    MessageQ_Msg msg;
    int i;

    GateMP_Params_init(&gate);
    gate.name = "gate";
    gate.localProtect = GateMP_LocalProtect_TASKLET;
    HeapBufMP_Params_init(&pool);
    pool.name = "pool";
    pool.blockSize = sizeof(Letter);
    pool.numBlocks = 2;
    pool.gate = GateMP_create(&gate);
    heap = HeapBufMP_create(&pool);
    say("again %d\n", HeapBufMP_create(&pool) == NULL);
    HeapMemMP_Params_init(&mem);
    mem.name = "mem";
    mem.regionId = 1;
    mem.sharedBufSize = 1024;
    HeapMemMP_create(&mem);
    HeapMultiBufMP_Params_init(&multi);
    multi.name = "multi";
    multi.numBuckets = 2;
    multi.bucketEntries = buckets;
    HeapMultiBufMP_create(&multi);
    ListMP_Params_init(&listParams);
    listParams.name = "list";
    list = ListMP_create(&listParams);
    for (i = 1; i <= 2; i++) {
        Item *item = Memory_alloc(SharedRegion_getHeap(0), sizeof(Item), 0, NULL);
        item->value = i;
        ListMP_putHead(list, &item->links);
    }
    NameServer_addUInt32(names, "word", 0xfedcba98);
    NameServer_add(names, "text", "hello", 6);

    MessageQ_registerHeap(HeapBufMP_Handle_upCast(heap), 3);
    RETRY(MessageQ_open("inbox", &inbox));
    say("reserved %d\n", inbox == MessageQ_openQueueId(1, peer));
    for (i = 1; i <= 2; i++) {
        Letter *letter = (Letter *)MessageQ_alloc(3, sizeof(Letter));
        strcpy(letter->text + 1, "letter");
        letter->ratio = i / 4.0;
        MessageQ_setMsgId(letter, i);
        MessageQ_setReplyQueue(replies, &letter->header);
        if (i == 2) MessageQ_setMsgPri(letter, MessageQ_URGENTPRI);
        MessageQ_put(inbox, &letter->header);
    }
    say("empty %d\n", MessageQ_alloc(3, sizeof(Letter)) == NULL);
    i = MessageQ_get(replies, &msg, 0);
    say("poll %d %d\n", i == MessageQ_E_TIMEOUT, msg == NULL);
    MessageQ_get(replies, &msg, MessageQ_FOREVER);
    say("reply %d\n", msg->msgId);
    MessageQ_free(msg);
    HeapBufMP_getExtendedStats(heap, &stats);
    say("blocks %d %d\n", stats.maxAllocatedBlocks, stats.numAllocatedBlocks);
    i = Notify_sendEvent(peer, 0, 9, 0, TRUE);
    say("send %d %d\n", i == Notify_E_EVTNOTREGISTERED, Notify_sendEvent(peer, 1, 9, 0xf0000001, TRUE));
}

static void second(NameServer_Handle names)
{
    UInt16 ids[] = { 0, MultiProc_INVALIDID };
    MessageQ_Params params;
    MessageQ_Handle inbox;
    GateMP_Handle gate;
    HeapBufMP_Handle pool;
    HeapMemMP_Handle mem;
    HeapMultiBufMP_Handle multi;
    HeapMultiBufMP_ExtendedStats buckets;
    ListMP_Handle list;
    Memory_Stats stats;
    MessageQ_Msg msg;
    Item *item;
    Ptr block;
    char text[8];
    UInt32 word, size = sizeof text;
    IArg key;

    Notify_registerEvent(peer, 1, 9, onEvent, 42);
    MessageQ_Params_init(&params);
    params.queueIndex = 1;
    inbox = MessageQ_create("inbox", &params);
    while (MessageQ_count(inbox) < 2) Task_sleep(1);

    NameServer_getUInt32(names, "word", &word, NULL);
    NameServer_get(names, "text", text, &size, ids);
    say("names %x %s %d %d\n", word, text, size, NameServer_getLocalUInt32(names, "word", &word));
    GateMP_open("gate", &gate);
    key = GateMP_enter(gate);
    GateMP_leave(gate, key);
    say("gate %d %d\n", GateMP_getLocalProtect(gate), GateMP_getRemoteProtect(gate));
    GateMP_close(&gate);
    say("missing %d\n", HeapMemMP_open("nothing", &mem) == HeapMemMP_E_NOTFOUND);
    HeapMemMP_open("mem", &mem);
    block = HeapMemMP_alloc(mem, 200, 128);
    HeapMemMP_getStats(mem, &stats);
    say("mem %d %d %d\n", SharedRegion_getId(block), stats.totalSize, stats.totalFreeSize);
    HeapMemMP_free(mem, block, 200);
    HeapMemMP_close(&mem);
    HeapMultiBufMP_open("multi", &multi);
    block = HeapMultiBufMP_alloc(multi, 200, 0);
    HeapMultiBufMP_getExtendedStats(multi, &buckets);
    say("multi %d %d %d\n", buckets.numBuckets, buckets.numBlocks[1], buckets.numAllocatedBlocks[1]);
    HeapMultiBufMP_free(multi, block, 200);
    ListMP_open("list", &list);
    while ((item = ListMP_getTail(list)) != NULL) {
        say("item %d %d\n", item->value, ListMP_empty(list));
        Memory_free(SharedRegion_getHeap(0), item, sizeof(Item));
    }
    say("closed %d %d\n", gate == NULL, mem == NULL);

    HeapBufMP_open("pool", &pool);
    MessageQ_registerHeap(pool, 3);
    MessageQ_get(inbox, &msg, 0);
    say("got %d %d %d %d %d %d %s %d\n", MessageQ_getMsgId(msg), MessageQ_getMsgPri(msg),
        MessageQ_getMsgSize(msg), msg->srcProc, msg->heapId, MessageQ_getDstQueue(msg) == MessageQ_getQueueId(inbox),
        ((Letter *)msg)->text + 1, (int)(100 * ((Letter *)msg)->ratio));
    MessageQ_free(msg);
    MessageQ_get(inbox, &msg, 0);
    MessageQ_put(MessageQ_getReplyQueue(msg), msg);
}

Void worker(UArg a, UArg b)
{
    NameServer_Params params;
    NameServer_Handle names;
    UInt32 config;

    NameServer_Params_init(&params);
    params.maxValueLen = 8;
    names = NameServer_create("names", &params);
    RETRY(Ipc_attach(peer));
    RETRY(Ipc_readConfig(peer, 5, &config, sizeof config));
    say("attached %d %d %d\n", Ipc_isAttached(peer), config, Notify_numIntLines(peer));
    addRegion();
    (peer == 1 ? first : second)(names);
}

int main(void)
{
    peer = 1 - MultiProc_self();
    say("core %d %s %d %d\n", DNUM, MultiProc_getName(peer), MultiProc_getId("CORE1"), MultiProc_setLocalId(DNUM));
    Ipc_start();
    BIOS_start();
    return 0;
}
