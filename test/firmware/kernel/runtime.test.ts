import { expect, test } from 'vitest';
import { program } from './support.js';

const { run } = await program('runtime/app.c');

test("printf has C's formats, and System_printf and Log have XDCtools'", () => {
  expect(run('formats').lines).toEqual([
    '[   42|42   |-0042|+42|007|4294967295]',
    '[ff|0XFF|0x00ff|10|-56|65535|-5|-5000000000|ffffffffffffffff]',
    '[1.500000|-3.14|     2.3|1.234568e+04|100|0.0001|1e+06|1.5E-07]',
    '[x|  a|a  |ab|  1|1  |%|%y]',
    '6 abc',
    '1 2.5 c 1099511627776 end',
    'to stderr, é',
    '[3.1415|-0.5000|@00001234|(null)|1 and 2|"b.c", line 9: ]',
    'float 2.5000',
    'one line 1',
    expect.stringMatching(/^ERROR: "app.c", line \d+: bad$/),
  ]);
});

test('an error goes into its block, or is ignored, and with no block it ends the program', () => {
  const { lines, kinds } = run('errors');
  expect(lines).toEqual([
    'before 0',
    expect.stringMatching(/^"app.c", line \d+: code 3$/),
    'after 1 3',
    'out of memory: heap=0x0, size=16777216',
    'ignored 1',
    'out of memory: heap=0x0, size=33554432',
  ]);
  expect(kinds).toEqual(['abort']);
});

test('each kind of heap gives blocks that C can use', () => {
  expect(run('heaps')).toMatchObject({
    kinds: [],
    lines: ['in its buffer 1 x, 152 of 256 free', 'aligned 1, at most 1, now 0', '32 of 160 free'],
  });
});

test('malloc has room where no script gives the size of the heap', () => {
  expect(run('allocations')).toMatchObject({ kinds: [], lines: ['kept 0 1 1'] });
});

test('time and clock are virtual', () => {
  expect(run('clocks', { until: '3s' }).lines).toEqual(['2 s, 2500 ms']);
});

test.each([
  ['freeTwice', 'double-free', /is free already/],
  ['freeForeign', 'foreign-free', /malloc did not give/],
  ['freeWrongSize', 'wrong-size-free', /64/],
  ['useAfterFree', 'use-after-free', /in no block/],
  ['allocateInSwi', 'wrong-context', /allocateInSwi/],
  ['nullStream', 'wild-pointer', /null/],
  ['assert', 'assertion', /1 \+ 1 == 3/],
  ['Assert', 'assertion', /2 < 1/],
  ['System_abort', 'abort', /called System_abort: no sensor\.$/],
  ['abort', 'abort', /called abort\.$/],
])('%s is a finding', (name, kind, message) => {
  const [first] = run(name).findings;
  expect(first.kind).toBe(kind);
  expect(first.message).toMatch(message);
});

test('exit runs its handlers, the latest first', () => {
  expect(run('exit')).toMatchObject({ kinds: ['exit-status'], lines: ['second 3', 'first'] });
});

test('a main that returns ends the program, and no task runs', () => {
  expect(run('return')).toMatchObject({ kinds: [], lines: [] });
});
