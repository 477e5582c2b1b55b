import { expect, test } from 'vitest';
import { program } from './support.js';

const { run, check } = await program('sysbios/app.c');

test('tasks are made, named, asked about and deleted', () => {
  expect(run('tasks')).toMatchObject({
    kinds: [],
    lines: [
      'held back 1',
      'named 4 5 env 6, 700 bytes, mode 0',
      'terminated 1',
      'function 1',
      'blocked 1, was 2',
      'handle 0, idle 0',
      'last of priority 1',
      'priority 0',
    ],
  });
});

test('a Swi has its trigger and its attributes, and a Clock its period', () => {
  expect(run('swisAndClocks')).toMatchObject({
    kinds: [],
    lines: [
      'swi 0 trigger 80000000 type 1',
      'priority 15 of 16',
      'swi 9 trigger 0 type 1',
      'clock at 3',
      'clock at 5',
      'active 1, in 1',
    ],
  });
});

test('a mailbox copies its messages, and it and a semaphore post their Event', () => {
  expect(run('signals')).toMatchObject({
    kinds: [],
    lines: ['count 1', 'posted 1 0', 'events 80000001', '7 hello, 1 free', 'again 0 at 3'],
  });
});

test('an object goes by the variable that has it', () => {
  const created: string[] = [];
  run('signals', {
    observe: (events$) => events$.subscribe((e) => e.type === 'create' && created.push(e.object)),
  });
  expect(created).toEqual(
    expect.arrayContaining(['cpu.signals', 'cpu.news', 'cpu.bus.lock', 'cpu.inbox']),
  );
  expect(created.filter((name) => name.includes('#'))).toEqual([]);
});

test('a queue can be walked while elements leave it, and one that has left cannot be removed', () => {
  const { lines, findings } = run('queues');
  expect(lines).toEqual(['empty 1', '0123 last 2 first 0']);
  expect(findings).toMatchObject([
    { kind: 'misuse', message: expect.stringMatching(/is in no queue/) },
  ]);
});

test('check lands an interrupt within Queue_enqueue', async () => {
  expect((await check('tornQueue')).kinds).toEqual(['torn-queue']);
});

test('gates inherit, nest and hold back interrupts, by their own handles or an interface', () => {
  expect(run('gates')).toMatchObject({
    kinds: [],
    lines: ['inherited 5', 'urgent', 'blocking 0 1', 'hwi'],
  });
});

test('the Hwi with the smaller priority wins, and only the number 0 may be shared', () => {
  const { lines, findings } = run('hwis');
  expect(lines).toEqual([
    'E_alreadyDefined: interrupt 5 has a Hwi',
    'taken 1',
    'fast',
    'slow',
    'kept',
    'IER 30',
    'fast',
  ]);
  expect(findings[0]).toMatchObject({ kind: 'misuse', id: 'E_alreadyDefined' });
});

test('a function that is plugged into a combiner is raised by its name, and its dispatcher is not', () => {
  const raising = (hwi) => ({ interrupts: [{ text: String(hwi), hwi, when: { at: ['2ms'] } }] });
  expect(run('combiner', raising('sayTick')).lines).toEqual(['event 40 at 2']);
  expect(run('combiner', raising(7)).findings[0].message).toMatch(/which of its events came/);
});

test('a timer fires at its period, unless that is 0, and timestamps follow virtual time', () => {
  expect(run('timers')).toMatchObject({
    kinds: [],
    lines: [
      'E_notAvailable: timer 2 is taken',
      'taken 1',
      'timer at 2',
      'timer at 5',
      'period 2500us',
      '6ms have passed',
    ],
  });
});

test('the search tells states apart by a timestamp, and by the bytes in a mailbox', async () => {
  expect((await check('stamps')).kinds).toEqual(['assertion']);
  expect((await check('shortPipeline')).kinds).toEqual(['assertion']);
  expect(await check('pipeline')).toMatchObject({ verdict: 'passed', forAllTime: true });
});

test('a poll of the tick count can be undone, so its search is complete', async () => {
  expect(await check('busyWait')).toMatchObject({ verdict: 'passed', forAllTime: true });
});

test.each([
  ['startTwice', 'misuse'],
  ['nullMessage', 'wild-pointer'],
])('%s is a finding', (name, kind) => {
  expect(run(name).kinds).toEqual([kind]);
});
