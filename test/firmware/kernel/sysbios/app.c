#include <xdc/std.h>
#include <xdc/runtime/Gate.h>
#include <xdc/runtime/System.h>
#include <xdc/runtime/Timestamp.h>
#include <ti/sysbios/BIOS.h>
#include <ti/sysbios/family/c64p/EventCombiner.h>
#include <ti/sysbios/family/c64p/Hwi.h>
#include <ti/sysbios/gates/GateHwi.h>
#include <ti/sysbios/gates/GateMutexPri.h>
#include <ti/sysbios/hal/Cache.h>
#include <ti/sysbios/hal/Timer.h>
#include <ti/sysbios/knl/Mailbox.h>
#include <assert.h>
#include "../scenario.h"

#define say System_printf
#define FOREVER BIOS_WAIT_FOREVER

static Task_Handle task(void *body, Int priority)
{
    Task_Params params;
    Task_Params_init(&params);
    params.priority = priority;
    return Task_create((Task_FuncPtr)body, &params, NULL);
}

static Void sayArg(UArg arg) { say("%s\n", (String)arg); }
static Void sayTick(UArg arg) { say("%s at %u\n", (String)arg, Clock_getTicks()); }
static Void nap(Void) { Task_sleep(5); }
static Void sayLowest(Void) { say("priority %d\n", Task_getPri(Task_self())); }

static Void worker(UArg a, UArg b)
{
    Task_Stat stat;
    Task_stat(Task_self(), &stat);
    say("%s %d %d env %d, %d bytes, mode %d\n", Task_Handle_name(Task_self()), a, b, stat.env,
        stat.stackSize, stat.mode);
}

static Void tasks(Void)
{
    static Task_Struct own;
    Task_Params params;
    Task_Handle sleeper;
    UArg arg;
    UInt key;
    Task_Params_init(&params);
    params.instance->name = "named";
    params.priority = 3;
    params.arg0 = 4;
    params.arg1 = 5;
    params.env = (Ptr)6;
    params.stackSize = 700;
    key = Task_disable();
    Task_construct(&own, worker, &params, NULL);
    say("held back %d\n", !Task_enabled());
    Task_restore(key);
    say("terminated %d\n", Task_getMode(Task_handle(&own)) == Task_Mode_TERMINATED);
    say("function %d\n", Task_getFunc(Task_handle(&own), NULL, &arg) == worker && arg == 5);
    Task_destruct(&own);
    sleeper = task(nap, 2);
    say("blocked %d, was %d\n", Task_getMode(sleeper) == Task_Mode_BLOCKED, Task_setPri(sleeper, 7));
    Task_delete(&sleeper);
    say("handle %d, idle %d\n", sleeper, Task_getPri(Task_getIdleTask()));
    task(sayLowest, 0);
    Task_yield();
    say("last of priority 1\n");
    Task_exit();
    say("not reached\n");
}

static Void onSwi(UArg a, UArg b) { say("swi %d trigger %x type %d\n", a, Swi_getTrigger(), BIOS_getThreadType()); }

static Void swisAndClocks(Void)
{
    Swi_Params params;
    Clock_Struct timeout;
    Swi_Handle swi = Swi_create(onSwi, NULL, NULL);
    Clock_Handle clock = Clock_handle(&timeout);
    Swi_or(swi, 0x80000000);
    Swi_getAttrs(swi, NULL, &params);
    say("priority %d of %d\n", params.priority, Swi_numPriorities);
    params.arg0 = 9;
    params.trigger = 2;
    Swi_setAttrs(swi, NULL, &params);
    Swi_dec(swi);
    Swi_dec(swi);
    Clock_construct(&timeout, sayTick, 3000 / Clock_tickPeriod, NULL);
    Clock_setFunc(clock, sayTick, (UArg)"clock");
    Clock_setPeriod(clock, 2);
    Clock_start(clock);
    Task_sleep(6);
    say("active %d, in %d\n", Clock_isActive(clock), Clock_getTimeout(clock));
    Clock_destruct(&timeout);
}

static struct { Semaphore_Struct lock; } bus;

static Void signals(Void)
{
    struct { short id; char text[6]; } sent = { 7, "hello" }, got;
    Semaphore_Params binary;
    Mailbox_Params params;
    Mailbox_Handle inbox;
    Event_Handle news = Event_create(NULL, NULL);
    Semaphore_Params_init(&binary);
    binary.mode = Semaphore_Mode_BINARY;
    binary.event = news;
    binary.eventId = Event_Id_31;
    Semaphore_construct(&bus.lock, 0, &binary);
    Semaphore_construct(&bus.lock, 0, &binary);
    Mailbox_Params_init(&params);
    params.readerEvent = news;
    inbox = Mailbox_create(sizeof sent, 1, &params, NULL);
    ti_sysbios_knl_Semaphore_post(&bus.lock);
    Semaphore_post(&bus.lock);
    say("count %d\n", Semaphore_getCount(&bus.lock));
    say("posted %d", Mailbox_post(inbox, &sent, BIOS_NO_WAIT));
    sent.id = 8;
    say(" %d\n", Mailbox_post(inbox, &sent, 2));
    say("events %x\n", Event_pend(news, Event_Id_00 | Event_Id_31, Event_Id_NONE, FOREVER));
    Mailbox_pend(inbox, &got, FOREVER);
    say("%d %s, %d free\n", got.id, got.text, Mailbox_getNumFreeMsgs(inbox));
    say("again %d", Mailbox_pend(inbox, &got, 1));
    say(" at %d\n", Clock_getTicks());
}

typedef struct { Queue_Elem elem; int value; } Item;
static Item items[4] = { { { 0 }, 0 }, { { 0 }, 1 }, { { 0 }, 2 }, { { 0 }, 3 } };
static Queue_Handle work;

static Void queues(Void)
{
    Item *item;
    work = Queue_create(NULL, NULL);
    say("empty %d\n", Queue_get(work) == work);
    Queue_put(work, &items[1].elem);
    Queue_enqueue(work, &items[3].elem);
    Queue_putHead(work, &items[0].elem);
    Queue_insert(&items[3].elem, &items[2].elem);
    for (item = Queue_head(work); item != (Item *)work; item = Queue_next(&item->elem)) {
        say("%d", item->value);
        if (item->value % 2) Queue_remove(&item->elem);
    }
    Queue_elemClear(&items[1].elem);
    Queue_remove(&items[1].elem);
    say(" last %d", ((Item *)Queue_getTail(work))->value);
    say(" first %d\n", ((Item *)Queue_dequeue(work))->value);
    Queue_remove(&items[3].elem);
}

static Void putOne(UArg unused) { Queue_put(work, &items[0].elem); }
static Void enqueueOne(Void) { Task_sleep(1); Queue_enqueue(work, &items[1].elem); }

static GateMutexPri_Handle bridge;
static Void urgent(Void) { GateMutexPri_leave(bridge, GateMutexPri_enter(bridge)); say("urgent\n"); }

static Hwi_Handle hwi(Int intNum, String text, Int priority, Error_Block *eb)
{
    Hwi_Params params;
    Hwi_Params_init(&params);
    params.arg = (UArg)text;
    params.priority = priority;
    return Hwi_create(intNum, sayArg, &params, eb);
}

static Void gates(Void)
{
    IGateProvider_Handle any = GateHwi_Handle_upCast(GateHwi_create(NULL, NULL));
    IArg key, inner;
    bridge = GateMutexPri_create(NULL, NULL);
    key = GateMutexPri_enter(bridge);
    task(urgent, 5);
    say("inherited %d\n", Task_getPri(Task_self()));
    GateMutexPri_leave(bridge, key);
    hwi(5, "hwi", -1, NULL);
    key = IGateProvider_enter(any);
    inner = Gate_enterSystem();
    Hwi_post(5);
    Gate_leaveSystem(inner);
    say("blocking %d %d\n", GateHwi_query(1), GateMutexPri_query(1));
    IGateProvider_leave(any, key);
}

static Void hwis(Void)
{
    Error_Block eb;
    UInt key;
    Error_init(&eb);
    hwi(0, "stub", -1, NULL);
    hwi(0, "another stub", -1, NULL);
    hwi(4, "slow", 0xe0, NULL);
    hwi(5, "fast", 0x20, NULL);
    say("taken %d\n", !hwi(5, "", -1, &eb) && Error_getId(&eb) == Hwi_E_alreadyDefined);
    key = Hwi_disable();
    Hwi_post(4);
    Hwi_post(5);
    Hwi_restore(key);
    key = Hwi_disableInterrupt(4);
    Hwi_post(4);
    Hwi_setFunc(Hwi_getHandle(4), sayArg, (UArg)"kept");
    Hwi_restoreInterrupt(4, key);
    key = Hwi_disableIER(1 << 5);
    Hwi_post(5);
    say("IER %x\n", key & 0xfff0);
    Hwi_restoreIER(key);
    Cache_wbInv(&key, sizeof key, Cache_Type_ALL, TRUE);
    hwi(5, "", -1, NULL);
}

static Void timers(Void)
{
    Timer_Params params;
    Timer_Handle timer;
    Types_FreqHz rate;
    Error_Block eb;
    UInt32 start = Timestamp_get32();
    Error_init(&eb);
    Timer_Params_init(&params);
    Timer_start(Timer_create(Timer_ANY, sayTick, &params, NULL));
    params.period = 2500;
    params.arg = (UArg)"timer";
    timer = Timer_create(2, sayTick, &params, NULL);
    say("taken %d\n", !Timer_create(2, sayTick, &params, &eb) && Error_getId(&eb) == Timer_E_notAvailable);
    Task_sleep(6);
    Timer_stop(timer);
    Timer_getFreq(timer, &rate);
    say("period %dus\n", Timer_getPeriod(timer) / (rate.lo / 1000000));
    Timestamp_getFreq(&rate);
    say("%dms have passed\n", (Timestamp_get32() - start) / (rate.lo / 1000));
}

static Void stampWatcher(Void) { for (;;) { Task_sleep(1); assert(Timestamp_get32() < 4000000); } }

static Void busyWait(Void)
{
    UInt32 start = Clock_getTicks();
    while (Clock_getTicks() <= start + 1) {
    }
}

static Mailbox_Handle pipe;
static Void feed(UArg unused) { static char next; next = (next + 1) % 20; Mailbox_post(pipe, &next, 0); }
static Void drain(UArg most) { char got; for (;;) { Mailbox_pend(pipe, &got, FOREVER); assert(got <= most); } }

static Void pipeline(UArg most)
{
    Clock_Params clock;
    Task_Params params;
    pipe = Mailbox_create(1, 2, NULL, NULL);
    Clock_Params_init(&clock);
    clock.period = clock.startFlag = 1;
    Clock_create(feed, 1, &clock, NULL);
    Task_Params_init(&params);
    params.arg0 = most;
    Task_create((Task_FuncPtr)drain, &params, NULL);
}

int main(void)
{
    SCENARIO(tasks) task(tasks, 1);
    SCENARIO(swisAndClocks) task(swisAndClocks, 1);
    SCENARIO(signals) task(signals, 1);
    SCENARIO(queues) task(queues, 1);
    SCENARIO(gates) task(gates, 1);
    SCENARIO(hwis) task(hwis, 1);
    SCENARIO(timers) task(timers, 1);
    SCENARIO(stamps) task(stampWatcher, 1);
    SCENARIO(busyWait) task(busyWait, 1);
    SCENARIO(pipeline) pipeline(19);
    SCENARIO(shortPipeline) pipeline(18);
    SCENARIO(startTwice) task(BIOS_start, 1);
    SCENARIO(nullMessage) Mailbox_post(Mailbox_create(4, 1, NULL, NULL), NULL, 0);
    SCENARIO(tornQueue) {
        Timer_Params params;
        Timer_Params_init(&params);
        params.period = 1000;
        params.runMode = Timer_RunMode_ONESHOT;
        work = Queue_create(NULL, NULL);
        Timer_create(Timer_ANY, putOne, &params, NULL);
        task(enqueueOne, 1);
    }
    SCENARIO(combiner) {
        EventCombiner_dispatchPlug(40, sayTick, (UArg)"event 40", TRUE);
        Hwi_create(7, EventCombiner_dispatch, NULL, NULL);
    }
    BIOS_start();
    say("BIOS_start returned\n");
    return 0;
}
