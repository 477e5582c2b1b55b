import { replay } from 'procsync/testing';
import { expect, test } from 'vitest';
import { kindsOf, scenarios } from './scenarios.js';

/** A Clock adds to `place` twice, and a task takes it away and counts. */
const lostUpdate = (name, declaration, place, setUp = ''): [string, string] => [
  `${declaration} static int ${name}Sent;
  static void ${name}Add(void) { if (${name}Sent++ < 2) ${place}++; else ${name}Sent = 2; }
  static void ${name}(void) {
    int total = 0, i, local = 0; ${setUp}
    every(${name}Add, 1);
    for (i = 0; i < 3; i++) { Task_sleep(1); total += ${place}; ${place} = 0; }
    assert(total == 2); BIOS_exit(0);
  }`,
  `task(${name}, 1, 0);`,
];

const { check, run, systemOf } = await scenarios({
  field: lostUpdate(
    'field',
    'static struct { char a; struct { short n; } in[2]; } ring;',
    'ring.in[1].n',
  ),
  block: lostUpdate('block', 'static int *heaped;', 'heaped[1]', 'heaped = calloc(2, 4);'),
  local: lostUpdate('local', 'static int *lent;', '(*lent)', 'lent = &local;'),
  late: [
    `static int shared, rounds;
     static void sometimes(void) { if (rounds < 40 && ++rounds == 40) shared = 1; }
     static void reader(void) { for (;;) { Task_sleep(1); int a = shared; assert(a == shared); } }`,
    'every(sometimes, 1); task(reader, 1, 0);',
  ],
  periodic: [
    `static Semaphore_Handle tick; static unsigned samples;
     static void onTick(void) { samples++; Semaphore_post(tick); }
     static void once(void) { Task_sleep(1); }
     static void sampler(void) {
       unsigned n;
       for (n = 0; ; n++) {
         Semaphore_pend(tick, FOREVER);
         char *line = malloc(32); strcpy(line, "sample");
         Task_Handle helper = Task_create((Task_FuncPtr)once, 0, 0);
         Task_sleep(2); Task_delete(&helper);
         System_printf("%s %u of %u at %u\\n", line, n, samples, Clock_getTicks()); free(line);
       }
     }`,
    'tick = Semaphore_create(0, 0, 0); every(onTick, 5); task(sampler, 2, 0);',
  ],
  wraps: [
    `static unsigned char age;
     static void ageing(void) { for (;;) { Task_sleep(1000); assert(++age != 200); } }`,
    'task(ageing, 1, 0);',
  ],
  grows: [
    `static unsigned beats;
     static void growing(void) { for (;;) { Task_sleep(1); if (++beats % 7 == 0) Task_yield(); } }`,
    'task(growing, 1, 0);',
  ],
  server: [
    `static Semaphore_Handle jobs;
     static void server(void) { for (;;) Semaphore_pend(jobs, FOREVER); }
     static void client(void) { Semaphore_post(jobs); Semaphore_post(jobs); }`,
    'jobs = Semaphore_create(0, 0, 0); task(server, 2, 0); task(client, 1, 0);',
  ],
  shortOfOne: [
    'static void counter(void) { int i; for (i = 0; i < 3; i++) Semaphore_pend(jobs, FOREVER); }',
    'jobs = Semaphore_create(0, 0, 0); task(counter, 2, 0); task(client, 1, 0);',
  ],
  neverWoken: [
    'static void beat(void) { for (;;) Task_sleep(2); }',
    'jobs = Semaphore_create(0, 0, 0); task(server, 2, 0); task(beat, 1, 0);',
  ],
  interrupt: [
    `static Semaphore_Handle first, second, unrelated; static Swi_Handle bottom;
     static void top(void) { Swi_post(bottom); }
     static void onBottom(void) { Semaphore_post(first); }
     static void relay(void) { for (;;) { Semaphore_pend(first, FOREVER); Semaphore_post(second); } }
     static void sink(void) { for (;;) Semaphore_pend(second, FOREVER); }
     static void orphan(void) { for (;;) Semaphore_pend(unrelated, FOREVER); }
     static void chain(void) {
       first = Semaphore_create(0, 0, 0); second = Semaphore_create(0, 0, 0);
       bottom = Swi_create((Swi_FuncPtr)onBottom, 0, 0); Hwi_create(9, (Hwi_FuncPtr)top, 0, 0);
       task(relay, 1, 0); task(sink, 1, 0);
     }`,
    'chain();',
  ],
  orphan: ['', 'chain(); unrelated = Semaphore_create(0, 0, 0); task(orphan, 1, 0);'],
  alarm: [
    `static Semaphore_Handle tooHot;
     static void watch(void) { for (;;) { Task_sleep(5); if (readTemperature() > 90) Semaphore_post(tooHot); } }
     static void cool(void) { for (;;) Semaphore_pend(tooHot, FOREVER); }`,
    'tooHot = Semaphore_create(0, 0, 0); task(watch, 1, 0); task(cool, 2, 0);',
  ],
  lostWakeUp: [
    `static Semaphore_Handle wake; static int isDone, isAsleep;
     static void finish(void) { if (readTemperature() == 0) isDone = 1; if (isAsleep) Semaphore_post(wake); }
     static void lazy(void) { for (;;) { if (!isDone) { isAsleep = 1; Semaphore_pend(wake, FOREVER); } isAsleep = 0; Task_sleep(9); } }`,
    'wake = Semaphore_create(0, 0, 0); task(lazy, 1, 0); Clock_Params p; Clock_Params_init(&p); p.startFlag = 1; Clock_create((Clock_FuncPtr)finish, 1, &p, 0);',
  ],
  lostAnswer: [
    `static Semaphore_Handle answer; static Swi_Handle helper; static int asked;
     static void help(void) { if (++asked < 3) Semaphore_post(answer); }
     static void asker(void) { for (;;) { Swi_post(helper); Semaphore_pend(answer, FOREVER); } }`,
    'answer = Semaphore_create(0, 0, 0); helper = Swi_create((Swi_FuncPtr)help, 0, 0); task(asker, 1, 0);',
  ],
  takeTurns: [
    `static Semaphore_Handle left, right;
     static void leftTurn(void) { for (;;) { Semaphore_pend(left, FOREVER); Semaphore_post(right); } }
     static void rightTurn(void) { for (;;) { Semaphore_pend(right, FOREVER); Semaphore_post(left); } }
     static void turns(void) { left = Semaphore_create(0, 0, 0); right = Semaphore_create(0, 0, 0); task(leftTurn, 2, 0); task(rightTurn, 2, 0); }
     static void faulty(void) { assert(0); }
     static void starter(void) { assert(scenario() < 0); Semaphore_post(left); }`,
    'turns();',
  ],
  turnsAndFault: ['', 'turns(); task(faulty, 1, 0);'],
  faultBeforeTurns: ['', 'turns(); task(starter, 1, 0);'],
  pointers: [
    `static struct Node { int id, data[2]; } pool[3]; static void *head;
     static void steal(void) { head = &pool[2].data[1]; }
     static void pointers(void) {
       head = 0; head = (char *)pool + 1; Task_sleep(1); head = pool + 1; assert(head == pool + 1);
     }`,
    'every(steal, 2); task(pointers, 1, 0);',
  ],
  callback: [
    `static Semaphore_Handle pressed;
     static void onPress(void) { Semaphore_post(pressed); }
     static void menu(void) { Semaphore_pend(pressed, FOREVER); }`,
    'pressed = Semaphore_create(0, 0, 0); GPIO_setCallback(1, onPress); task(menu, 1, 0);',
  ],
});

test('a story gives a pointer as what it pointed to at that step', async () => {
  const { schedule } = await check('pointers');
  expect(schedule.map(({ text }) => text).filter((text) => text.includes('head'))).toEqual([
    'head = NULL',
    expect.stringMatching(/^head = 0x\w+$/),
    'head = &pool[1]',
    'head = &pool[2].data[1]',
    'reads head → &pool[2].data[1]',
  ]);
});

test.each([
  ['field', 'ring.in[1].n = 0'],
  ['block', /heaped\[…\] at 0x\w+ = 0/],
  ['local', /\*lent at 0x\w+ = 0/],
])('a lost update in a %s is found, named and replayed', async (name, store) => {
  const result = await check(name);
  expect(result.findings[0].kind).toBe('assertion');
  expect(result.schedule.map(({ text }) => text).join('\n')).toMatch(store);
  expect(replay(systemOf(name), result.replay).schedule).toEqual(result.schedule);
  expect(kindsOf(run(name))).not.toContain('assertion');
});

test('a race is found on a variable that is first shared long after the horizon', async () => {
  expect((await check('late')).findings[0]).toMatchObject({ kind: 'assertion', time: 40_000_000 });
});

test('periodic code passes for all time, though it counts, prints, allocates and creates', async () => {
  expect(await check('periodic')).toMatchObject({ verdict: 'passed', forAllTime: true });
});

test('a counter that decides something is followed for as long as it takes', async () => {
  expect((await check('wraps')).findings[0]).toMatchObject({ kind: 'assertion', time: 200e9 });
});

test('a variable that keeps the states from repeating is named', async () => {
  const { verdict, forAllTime, bounds } = await check('grows');
  expect([verdict, forAllTime]).toEqual(['passed', false]);
  expect(bounds.join()).toMatch(/the variable beats \(app.c:\d+\) keeps growing/);
});

test.each([
  ['server', 'passed', ['at-rest']],
  ['shortOfOne', 'failed', ['left-blocked']],
  ['neverWoken', 'failed', ['left-blocked']],
  ['interrupt', 'passed', ['undriven', 'undriven', 'unraised-hwi']],
  ['alarm', 'passed', ['undriven']],
  ['lostAnswer', 'failed', ['left-blocked']],
  ['callback', 'passed', ['undriven']],
])('the waits that are left in %s give %s', async (name, verdict, kinds) => {
  const result = await check(name);
  expect([result.verdict, kindsOf(result).sort()]).toEqual([verdict, kinds]);
});

test.each([
  ['takeTurns', ['deadlock']],
  ['turnsAndFault', ['assertion', 'deadlock']],
  ['faultBeforeTurns', ['assertion']],
])("tasks that wait for each other's posts in %s give %s", async (name, kinds) => {
  expect(kindsOf(await check(name))).toEqual(kinds);
});

test('a stub does not excuse a wait that some schedule ends', async () => {
  const { findings, replay: token } = await check('lostWakeUp');
  expect(findings[0]).toMatchObject({ kind: 'left-blocked', objects: ['cpu.wake'] });
  expect(replay(systemOf('lostWakeUp'), token).findings).toEqual(findings);
});

test('an interrupt that nothing raises excuses only the waits that it could end', async () => {
  expect((await check('orphan')).findings[0]).toMatchObject({
    kind: 'left-blocked',
    threads: ['cpu.orphan'],
  });
});

test('an interrupt is raised by its number or its name, and one that names nothing is told of', async () => {
  const raising = (hwi) => ({ interrupts: [{ text: `${hwi}=1ms`, hwi, when: { every: '1ms' } }] });
  for (const hwi of [9, 'top'])
    expect(await check('interrupt', raising(hwi))).toMatchObject({
      forAllTime: true,
      findings: [],
    });
  expect(kindsOf(run('interrupt', raising(8)))).toContain('unused-interrupt');
});
