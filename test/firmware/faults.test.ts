import { expect, test } from 'vitest';
import { kindsOf, linesOf, scenarios } from './scenarios.js';

const inTask = (name, code, before = ''): [string, string] => [
  `${before}\nstatic void ${name}(void) {\n${code}\n}`,
  `task(${name}, 1, 0);`,
];

const { run, lineAt } = await scenarios({
  nullField: inTask(
    'nullField',
    'store(0);',
    'struct pair { int a, b; };\nstatic void store(struct pair *p) {\np->b = 1;\n}',
  ),
  wild: inTask('wild', 'System_printf("%d", *(int *)0x7fff0000);'),
  register: inTask(
    'registers',
    'volatile unsigned *r = (volatile unsigned *)0x40001000; *r |= 4; *r |= 1; System_printf("%d", *r);',
  ),
  pastGlobal: inTask(
    'pastGlobal',
    'int i; for (i = 0; i <= 4; i++) slots[i] = i;',
    'int slots[4], next;',
  ),
  longCopy: inTask('longCopy', 'strcpy(tag, "too long");', 'char tag[4];'),
  afterFree: inTask('afterFree', 'int *p = malloc(8); *p = 1; free(p);\n*p = 2;'),
  nullCall: inTask('nullCall', 'hook();', 'void (*hook)(void);'),
  nullHandle: inTask('nullHandle', 'Semaphore_post(never);', 'Semaphore_Handle never;'),
  deleted: inTask(
    'deleted',
    'Semaphore_Handle a = Semaphore_create(0, 0, 0), copy = a; Semaphore_delete(&a); Semaphore_create(0, 0, 0);\nSemaphore_post(copy);',
  ),
  otherType: inTask('otherType', 'Semaphore_post((Semaphore_Handle)Task_self());'),
  recursion: inTask(
    'recursion',
    'down(0);',
    'static int down(int n) { return n < 0 ? 0 : down(n + 1) + 1; }',
  ),
  largeLocal: inTask('largeLocal', 'char buffer[3000];\nbuffer[scenario()] = 1;'),
  smallLocal: inTask('smallLocal', 'char buffer[1800]; buffer[scenario()] = 1;'),
  division: inTask('division', 'System_printf("%d", 6 / none);', 'int none;'),
  unopened: inTask('unopened', 'int uart = UART_open(0);\nif (!uart) System_abort("no UART");'),
  host: inTask(
    'host',
    'System_printf("%d %d", fopen("/etc/passwd", "r") == 0, getenv("PATH") == 0);',
    '#include <stdio.h>',
  ),
});

test.each([
  ['nullField', 'wild-pointer', /null pointer, at the offset 4/, 'p->b = 1;'],
  ['wild', 'wild-pointer', /read 0x7fff0000/i, /0x7fff0000/],
  ['pastGlobal', 'wild-pointer', /offset 16 of slots, which has 16 bytes/, /slots\[i\]/],
  ['longCopy', 'wild-pointer', /9 bytes at the offset 0 of tag/, /strcpy/],
  ['afterFree', 'use-after-free', /in no block/, '*p = 2;'],
  ['nullCall', 'wild-pointer', /called a null pointer/, 'hook();'],
  ['nullHandle', 'bad-handle', /null handle/, 'Semaphore_post(never);'],
  ['deleted', 'bad-handle', /deleted Semaphore/, 'Semaphore_post(copy);'],
  ['otherType', 'bad-handle', /handle of a Task/, /Task_self/],
  ['recursion', 'stack-overflow', /2,048 bytes/, /down\(n \+ 1\)/],
  ['largeLocal', 'stack-overflow', /2,048 bytes/, /buffer/],
  ['division', 'trap', /divided by zero/, /6 \/ none/],
])('%s is a %s, at its line', (name, kind, message, line) => {
  const [finding] = run(name).findings;
  expect(finding).toMatchObject({ kind, severity: 'error' });
  expect(finding.message).toMatch(message);
  expect(lineAt(finding.sites[0])).toMatch(line);
});

test('a fault has the path of calls that led to it', () => {
  const { path } = run('nullField').findings[0].sites[0];
  expect(path.map((frame) => [frame.function, lineAt(frame)])).toEqual([
    ['store', 'p->b = 1;'],
    ['nullField', 'store(0);'],
  ]);
});

test('an abort after a stub has given 0 names that stub', () => {
  const [{ message, cure, causeSites }] = run('unopened').findings;
  expect(message).toContain('a call of UART_open, which is a stub');
  expect(cure).toContain('UART_open: { result: 1 }');
  expect(lineAt(causeSites[0])).toBe('int uart = UART_open(0);');
  expect(kindsOf(run('unopened', { board: { UART_open: { result: 1 } } }))).toEqual([]);
});

test('a register reads as it was written, and a local that fits is no overflow', () => {
  expect(linesOf(run('register'))).toEqual(['5']);
  expect([run('register'), run('smallLocal')].flatMap(kindsOf)).toEqual([]);
});

test("a program reaches neither the host's files nor its environment", () => {
  expect(linesOf(run('host'))).toEqual(['1 1']);
});
