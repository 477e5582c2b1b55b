import { expect, test } from 'vitest';
import { kindsOf, linesOf, scenarios } from './scenarios.js';

const { run, check, lineAt } = await scenarios({
  language: [
    `#include <math.h>
    #include <stdarg.h>
    #include <ctype.h>
    struct bits { unsigned a : 3; signed b : 5; unsigned c : 20; };
    struct point { short x; double y; char name[5]; };
    union word { float f; unsigned u; };
    static struct bits bits; static struct point points[2]; static long long big = 1; static union word word;
    static struct point moved(struct point p) { Task_sleep(1); p.x = -p.x; p.y *= 2; return p; }
    static int sum(int n, ...) { va_list l; int s = 0; va_start(l, n); while (n--) { Task_yield(); s += va_arg(l, int); } va_end(l); return s; }
    static int byValue(const void *a, const void *b) { Task_yield(); return *(int *)a - *(int *)b; }
    static int fib(int n) { return n < 2 ? n : fib(n - 1) + fib(n - 2); }
    static int three(int a, int b, int c) { return a + 1; }
    static int sorted[] = { 3, 1, 2 };
    static void language(UArg who) {
      char text[16] = "a,b"; int n = who + 2, vla[n];
      bits.a = 9; bits.b = -3; bits.c = 70000; big <<= 20; word.f = 1; vla[n - 1] = 5;
      points[who].x = 3; points[who].y = 1.25; strcpy(points[who].name, "abcd");
      points[who] = moved(points[who]);
      qsort(sorted, 3, sizeof(int), byValue);
      strtok(text, ",");
      System_printf("%d %d %d %x ", bits.a, bits.b, bits.c, word.u);
      System_printf("%d %d %s %d ", points[who].x, (int)(points[who].y * 10), points[who].name, sum(3, 1, 2, 3));
      System_printf("%d %d %d %d %c%s\\n", fib(15), (int)sqrt(49.0 + who), ((int (*)(int))three)(vla[n - 1]), sorted[0], toupper(*text), text + 2);
      if (who) System_printf("%d\\n", (int)(big >> 38));
    }`,
    'task(language, 2, 0); task(language, 1, 1);',
  ],
  delay: [
    `static void delayed(void) { volatile int i; for (i = 0; i < 1000000; i++); System_printf("%d", Clock_getTicks()); }
     static void urgent(void) { Task_sleep(7); System_printf("%d ", Clock_getTicks()); }`,
    'task(delayed, 1, 0); task(urgent, 2, 0);',
  ],
  filter: [
    `static short samples[50000]; static int energy;
     static void filter(void) { int i; for (i = 0; i < 50000; i++) energy += samples[i]; System_printf("%d", Clock_getTicks()); }`,
    'task(filter, 1, 0);',
  ],
  pingPong: [
    `static Semaphore_Handle turn[2]; static unsigned turns;
     static void player(UArg me) { for (;;) { Semaphore_pend(turn[me], FOREVER); turns++; Semaphore_post(turn[!me]); } }
     static void referee(void) { Task_sleep(3); BIOS_exit(0); }`,
    'turn[0] = Semaphore_create(1, 0, 0); turn[1] = Semaphore_create(0, 0, 0); task(player, 1, 0); task(player, 1, 1); task(referee, 2, 0);',
  ],
  flag: [
    `static int isSet;
     static void set(void) { isSet = 1; }
     static void waiter(void) { while (!isSet); System_printf("%d", Clock_getTicks()); BIOS_exit(0); }`,
    'every(set, 4); task(waiter, 1, 0);',
  ],
  lockedOut: [
    `static volatile int isReady;
     static void ready(void) { isReady = 1; }
     static void spinner(void) {
       while (!isReady);
     }`,
    'task(spinner, 2, 0); task(ready, 1, 0);',
  ],
  retry: [
    `static volatile int answer;
     static void retry(void) { int i; for (i = 0; i < 5000 && !answer; i++); System_printf("%d", i); }
     static void late(void) { answer = 1; }`,
    'task(retry, 2, 0); task(late, 1, 0);',
  ],
  trapped: ['static void trapped(void) {\nfor (;;);\n}', 'task(trapped, 1, 0);'],
  blink: ['static void blink(void) { for (;;) toggle(); }', 'task(blink, 1, 0);'],
  onStub: ['static void onStub(void) { while (!isIdle()); }', 'task(onStub, 1, 0);'],
  aboveAnother: ['', 'task(onStub, 2, 0); task(delayed, 1, 0);'],
  belowAnother: ['', 'task(onStub, 1, 0); task(urgent, 2, 0);'],
  masked: [
    'static void masked(void) { Hwi_disable(); onStub(); }',
    'task(masked, 1, 0); task(urgent, 2, 0);',
  ],
  maskedForGood: [
    'static void maskedForGood(void) { Hwi_disable(); for (;;) toggle(); }',
    'task(maskedForGood, 1, 0); task(urgent, 2, 0);',
  ],
  rom: [
    `#define calibrate (void (*)(void))0x3D7C80
     struct trim { int gain; };
     static void rom(void) {
       struct trim trim;
       (*calibrate)();
       System_printf("%d", ((int (*)(struct trim *, char (*)(int)))0x80001000)(&trim, NULL));
     }`,
    'task(rom, 1, 0);',
  ],
  mainOnStub: ['', 'while (!isIdle());'],
  board: [
    `static void user(UArg n) { int r = transfer(); System_printf("%d:%d@%d ", n, r, Clock_getTicks()); }
     static void tester(void) { assert(readPin() == 0); }`,
    'task(user, 2, 1); task(user, 2, 2); task(tester, 1, 0);',
  ],
});

test('C means what it does on the device, across every kind of suspension', () => {
  const line = '1 -3 70000 3f800000 -3 25 abcd 6 610 7 6 1 Ab';
  expect(linesOf(run('language'))).toEqual([line, line, '4']);
});

test('and does so when a search undoes it', async () => {
  expect(await check('language')).toMatchObject({ verdict: 'passed', forAllTime: true });
});

test('a delay loop takes time, and is preempted', () => {
  const result = run('delay');
  expect([linesOf(result), kindsOf(result)]).toEqual([['7 99'], []]);
});

test('work on data takes far less', () => {
  expect(linesOf(run('filter'))).toEqual(['0']);
});

test('threads that never wait do not stop the clock', async () => {
  expect(run('pingPong')).toMatchObject({ end: 'finished', time: 3_000_000 });
  expect(await check('pingPong')).toMatchObject({ verdict: 'passed' });
});

test('a loop on a flag is a poll, which ends as soon as the flag is set', async () => {
  expect(linesOf(run('flag'))).toEqual(['4']);
  expect(await check('flag')).toMatchObject({ verdict: 'passed' });
});

test('a poll that keeps its own writer from running is a hang', async () => {
  for (const { findings } of [run('lockedOut'), await check('lockedOut')]) {
    expect(findings[0]).toMatchObject({ kind: 'hang', objects: ['cpu.isReady'] });
    expect(lineAt(findings[0].sites[0])).toBe('while (!isReady);');
  }
});

test('a poll that gives up is none', async () => {
  expect(linesOf(run('retry'))).toEqual(['5000']);
  expect(await check('retry')).toMatchObject({ verdict: 'passed' });
});

test('an empty endless loop is a hang, and one that drives hardware is only busy', async () => {
  const [finding] = (await check('trapped')).findings;
  expect([finding.kind, lineAt(finding.sites[0])]).toEqual(['hang', 'for (;;);']);
  expect(await check('blink')).toMatchObject({ verdict: 'passed', forAllTime: true, findings: [] });
});

test('a wait for a stub is a note, but in main it leaves no verdict', async () => {
  const [task, main] = [await check('onStub'), await check('mainOnStub')];
  expect([task.verdict, kindsOf(task)]).toEqual(['passed', ['waits-for-stub']]);
  expect([main.verdict, kindsOf(main)]).toEqual(['inconclusive', ['waits-for-stub']]);
  expect(task.findings[0].message).toContain('isIdle()');
  expect(task.assumptions.join()).toMatch(/isIdle, readPin, toggle, transfer/);
});

test.each([
  ['aboveAnother', 'inconclusive'],
  ['masked', 'inconclusive'],
  ['belowAnother', 'passed'],
])('a task that waits for a stub, %s, leaves the check %s', async (name, verdict) => {
  expect(await check(name)).toMatchObject({ verdict });
});

test('interrupts that stay disabled are a hang, unless the loop waits for a stub', async () => {
  expect(kindsOf(await check('maskedForGood'))).toEqual(['hang']);
  expect(kindsOf(await check('masked')).sort()).toEqual(['undriven', 'waits-for-stub']);
});

test('a call of a fixed address is a stub, with the address for its name', async () => {
  expect(linesOf(run('rom'))).toEqual(['0']);
  expect(linesOf(run('rom', { board: { '0x80001000': { result: 5 } } }))).toEqual(['5']);
  expect((await check('rom')).assumptions.join()).toContain('0x3d7c80, 0x80001000');
});

test('a board gives a stub a result, a duration, a driver or a choice', async () => {
  const printed = (transfer) => linesOf(run('board', { board: { transfer } }));
  expect(printed({ result: 7 })).toEqual(['1:7@0 2:7@0 ']);
  expect(printed({ duration: '2ms' })).toEqual(['1:0@2 2:0@4 ']);
  expect(printed({ driver: { duration: '3ms' }, result: true })).toEqual(['1:1@3 2:1@6 ']);
  const late = { duration: '3ms', timeout: '5ms', onTimeout: -1 };
  expect(printed({ driver: late, result: 1 })).toEqual(['1:1@3 2:-1@5 ']);
  expect(kindsOf(await check('board', { board: { readPin: { choose: [0, 1] } } }))).toEqual([
    'assertion',
  ]);
  expect(() => printed({ results: 1 })).toThrow(/result/);
  expect(() => run('board', { board: { transfr: {} } })).toThrow("Did you mean 'transfer'?");
});
