import { replay } from 'procsync/testing';
import { expect, test } from 'vitest';
import { kindsOf, scenarios } from './scenarios.js';

const HELPERS = `
  #define P(s) Semaphore_pend(s, FOREVER)
  #define V(s) Semaphore_post(s)
  #define SEM(count) Semaphore_create(count, 0, 0)
  static Semaphore_Handle a, b; static Mailbox_Handle box; static volatile int flag;
  static void after(void *body, int ticks) {
    Clock_start(Clock_create((Clock_FuncPtr)body, ticks, 0, 0));
  }
  static void unraised(void *body, UArg arg) {
    Hwi_Params params; Hwi_Params_init(&params); params.arg = arg;
    Hwi_create(9, (Hwi_FuncPtr)body, &params, 0);
  }
  static void serveA(void) { for (;;) P(a); }
  static void takeB(void) { P(b); }
  static void postA(void) { V(a); }
  static void postB(void) { V(b); }
  static void setFlag(void) { flag = 1; }
  static void fill(void) { int i; for (i = 0; i < 4; i++) Mailbox_post(box, &i, FOREVER); }`;
const SEMAPHORES = 'a = SEM(0); b = SEM(0);';
const BOX = 'box = Mailbox_create(4, 2, 0, 0); task(fill, 1, 0);';

/** A task goes round `loop`, and only that may post what another waits for. */
const relay = (name, loop, main = '', code = ''): [string, string] => [
  `${code} static void ${name}(void) { for (;;) { ${loop} } }`,
  `${SEMAPHORES} task(serveA, 2, 0); task(${name}, 1, 0); ${main}`,
];

const { check, run, systemOf } = await scenarios({
  helpers: [HELPERS, ''],
  tornRead: [
    `static struct Pair { int x, y; } pair;
     static void movePair(void) { pair.x = pair.y = 1; }
     static void tornRead(void) { Task_sleep(1); struct Pair p = pair; assert(p.x == p.y); }`,
    'after(movePair, 2); task(tornRead, 1, 0);',
  ],
  tornWrite: [
    `static void seePair(void) { assert(pair.x == pair.y); }
     static void tornWrite(void) { struct Pair p = { 1, 1 }; Task_sleep(1); pair = p; }`,
    'after(seePair, 2); task(tornWrite, 1, 0);',
  ],
  tornWide: [
    `static volatile unsigned long long wide = 0xffffffff;
     static void carry(void) { wide++; }
     static void tornWide(void) { Task_sleep(1); assert(wide - 0xffffffff <= 1); }`,
    'after(carry, 2); task(tornWide, 1, 0);',
  ],
  longLocal: [
    `static int *lent; static const int ones[12] = { [8] = 1, 1 };
     static void deliver(void) { memcpy(lent, ones, sizeof ones); }
     static void longLocal(void) {
       int got[12] = { 0 }; lent = got; Task_sleep(1); assert(got[8] == got[9]); Task_sleep(5);
     }`,
    'after(deliver, 2); task(longLocal, 1, 0);',
  ],
  freed: [
    `static int *block;
     static void drop(void) { Task_sleep(2); int *old = block; block = 0; free(old); }
     static void freed(void) { Task_sleep(1); int *own = block; if (own) *own = 1; }`,
    'block = malloc(8); task(drop, 2, 0); task(freed, 1, 0);',
  ],
  pastLocal: [
    'static void pastLocal(void) { int few[4], i; for (i = 0; i <= 4; i++) few[i] = i; }',
    'task(pastLocal, 1, 0);',
  ],
  kicks: [
    'static void kicks(void) { while (!flag) Watchdog_clear(); }',
    'task(kicks, 2, 0); task(setFlag, 1, 0);',
  ],
  counts: [
    'static int spins; static void counts(void) { while (!flag) spins++; System_printf("%d", spins); }',
    'task(counts, 2, 0); task(setFlag, 1, 0);',
  ],
  noTicks: [
    `static void noTicks(void) {
       UInt key = Hwi_disable(), start = Clock_getTicks();
       while (Clock_getTicks() - start < 3);
       Hwi_restore(key);
     }`,
    'task(noTicks, 1, 0);',
  ],
  stamps: [
    `static void stamps(void) {
       UInt key = Hwi_disable(), start = Timestamp_get32();
       while (Timestamp_get32() - start < 500000);
       Hwi_restore(key);
     }`,
    'task(stamps, 1, 0);',
  ],
  longWait: [
    'static void longWait(void) { while (Timestamp_get32() < 100000000); }',
    'task(longWait, 1, 0);',
  ],
  lockLeft: [
    `static void locker(void) { for (;;) { P(a); P(b); V(b); } }`,
    'a = SEM(0); b = SEM(1); unraised(postA, 0); task(locker, 3, 0); task(takeB, 2, 0); task(takeB, 1, 0);',
  ],
  byArgument: [
    'static void postGiven(UArg given) { V((Semaphore_Handle)given); }',
    `${SEMAPHORES} unraised(postGiven, (UArg)a); task(serveA, 2, 0); task(takeB, 1, 0);`,
  ],
  unbound: [
    'static Event_Handle event; static void onEvent(void) { Event_pend(event, 1, 0, FOREVER); }',
    `${SEMAPHORES} event = Event_create(0, 0); unraised(postA, 0); task(onEvent, 1, 0);`,
  ],
  bound: [
    '',
    `${SEMAPHORES} event = Event_create(0, 0); Semaphore_registerEvent(a, event, 1); unraised(postA, 0); task(onEvent, 1, 0);`,
  ],
  onlyPrinted: relay(
    'onlyPrinted',
    'Task_sleep(3); System_printf("%d", ADC_read()); if (flag) V(a);',
  ),
  clockedStub: relay('clockedStub', 'P(b); if (ADC_read() > 9) V(a);', 'every(postB, 2);'),
  clockedFlag: relay(
    'clockedFlag',
    'P(b); if (flag) V(a);',
    'every(postB, 2); unraised(setFlag, 0);',
  ),
  asks: relay('asks', 'Task_sleep(2); if (Semaphore_pend(b, 0)) V(a);', 'unraised(postB, 0);'),
  queued: relay(
    'queued',
    'Task_sleep(2); if (!Queue_empty(queue)) V(a);',
    'queue = Queue_create(0, 0); unraised(put, 0);',
    'static Queue_Handle queue; static Queue_Elem item; static void put(void) { Queue_put(queue, &item); }',
  ),
  status: relay('status', 'Task_sleep(2); if (*(volatile int *)0x40001000) V(a);'),
  typed: relay('typed', 'char key = 0; Task_sleep(2); UART_read(0, &key, 1); if (key) V(a);'),
  callback: [
    'static void (*callback)(void); static void callBack(void) { callback(); }',
    `${SEMAPHORES} callback = postA; unraised(callBack, 0); task(serveA, 1, 0);`,
  ],
  pointedFlag: [
    `static struct Port { volatile int isDone; } port;
     static void finish(struct Port *given) { given->isDone = 1; }
     static void pointedFlag(void) { while (!port.isDone); }`,
    'unraised(finish, (UArg)&port); task(pointedFlag, 1, 0);',
  ],
  workers: [
    'static void worker(void) { int job; for (;;) Mailbox_pend(box, &job, FOREVER); }',
    `${BOX} task(worker, 2, 0); task(worker, 2, 0);`,
  ],
  whilePend: [
    'static void whilePend(void) { int job; while (Mailbox_pend(box, &job, FOREVER)); }',
    `${BOX} task(whilePend, 2, 0);`,
  ],
  superLoop: [
    'static void superLoop(void) { for (;;) if (flag) { flag = 0; LED_toggle(); } }',
    'after(setFlag, 2); task(superLoop, 1, 0);',
  ],
  exits: [
    'static void exits(void) { for (;;) if (flag == 2) BIOS_exit(0); }',
    'after(setFlag, 2); task(exits, 1, 0);',
  ],
  yields: [
    'static void yields(void) { for (;;) Task_yield(); }',
    'task(yields, 1, 0); task(yields, 1, 0);',
  ],
  ready: [
    'static void ready(void) { while (!*(volatile int *)0x40001000); }',
    'task(ready, 1, 0);',
  ],
  handled: ['static void handled(void) { while (!SPI_isReady(block)); }', 'task(handled, 1, 0);'],
  oneWriter: [
    'static void oneWriter(void) { while (!flag) Task_sleep(1); }',
    'after(setFlag, 2); task(oneWriter, 1, 0);',
  ],
  twoWriters: [
    'static void twoWriters(void) { Task_sleep(1); flag = 0; }',
    'after(setFlag, 2); task(twoWriters, 1, 0);',
  ],
  kept: ['static void **list;', 'list = malloc(8); list[1] = malloc(8);'],
  lost: ['', 'list = malloc(8); list[1] = malloc(24); list[1] = 0;'],
});

test.each([
  ['tornRead', 'assertion'],
  ['tornWrite', 'assertion'],
  ['tornWide', 'assertion'],
  ['longLocal', 'assertion'],
  ['freed', 'use-after-free'],
  ['pastLocal', 'wild-pointer'],
  ['kicks', 'hang'],
  ['counts', 'hang'],
  ['noTicks', 'hang'],
  ['lockLeft', 'left-blocked'],
  ['byArgument', 'left-blocked'],
  ['unbound', 'left-blocked'],
  ['onlyPrinted', 'left-blocked'],
])('%s fails with %s, and its token replays', async (name, kind) => {
  const result = await check(name);
  expect(result.findings[0]).toMatchObject({ kind, severity: 'error' });
  expect(replay(systemOf(name), result.replay).findings[0]).toEqual(result.findings[0]);
});

test('a loop on the time that the run cuts short is not called endless', () => {
  expect(run('longWait', { until: '10ms' }).findings).toMatchObject([
    { kind: 'open-poll', message: expect.stringContaining('has been polling the time since') },
  ]);
  expect(run('longWait', { until: '2s' }).findings).toEqual([]);
});

test('an interrupt excuses the wait on the object that it is given, and no other', () => {
  expect(run('byArgument').findings).toMatchObject([
    { kind: 'left-blocked', threads: ['cpu.takeB'] },
    { kind: 'unraised-hwi' },
    { kind: 'undriven', threads: ['cpu.serveA'] },
  ]);
});

test.each([
  ['bound', ['undriven', 'unraised-hwi']],
  ['clockedStub', ['undriven']],
  ['clockedFlag', ['undriven', 'unraised-hwi']],
  ['asks', ['undriven', 'unraised-hwi']],
  ['queued', ['undriven', 'unraised-hwi']],
  ['status', ['undriven']],
  ['typed', ['undriven']],
  ['callback', ['undriven', 'unraised-hwi']],
  ['pointedFlag', ['undriven', 'unraised-hwi']],
  ['workers', ['at-rest', 'at-rest']],
  ['whilePend', ['at-rest']],
  ['yields', []],
  ['handled', ['waits-for-stub']],
  ['oneWriter', []],
  ['twoWriters', ['data-race']],
  ['kept', []],
  ['stamps', []],
])('%s passes with %j', async (name, kinds) => {
  const result = await check(name);
  expect([result.verdict, kindsOf(result).sort()]).toEqual(['passed', kinds]);
});

test('a task that looks at a flag in its endless loop is at rest when no more comes', () => {
  expect(kindsOf(run('superLoop'))).toEqual(['at-rest']);
  expect(kindsOf(run('exits'))).toEqual(['hang']);
});

test("a loop on a known device's register waits for hardware, and is no hang", () => {
  const memory = [{ name: 'peripherals', base: 0x4000_0000, len: 0x10000, hasRegisters: true }];
  expect(kindsOf(run('ready', { memory, until: '10ms' }))).toEqual(['waits-for-stub']);
});

test('only a block that no variable leads to is a leak, and its cure is for C', () => {
  expect(run('lost').findings).toMatchObject([
    {
      message: expect.stringContaining('1 block (24 bytes)'),
      cure: 'Free each block on every path. If it is meant to stay, keep its pointer in a variable.',
    },
  ]);
});
