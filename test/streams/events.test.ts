import { sleep, work } from 'procsync';
import { filter, lastValueFrom, toArray, type Observable } from 'rxjs';
import { expect, test } from 'vitest';
import { MS, runClean } from '../support/model.js';

test('each context switch has its reason, and events$ completes with the run', () => {
  const { log } = runClean((cpu, log, system) => {
    system.events$
      .pipe(
        filter((event) => event.type === 'switch'),
        toArray(),
      )
      .subscribe((all) =>
        all.forEach(({ time, reason, to }) => log(`${time / MS} ${reason} ${to}`)),
      );
    const ready = cpu.semaphore('ready');
    const swi = cpu.swi('swi', () => work(1));
    cpu.hwi('isr', { at: [1] }, () => swi.post());
    cpu.task('high', { priority: 2 }, () => ready.pend());
    cpu.task('a', function* () {
      yield* work(2);
      yield* ready.post();
      yield* cpu.yield();
    });
    cpu.task('b', () => work(1));
  });
  expect(log).toEqual([
    '0 boot cpu.high',
    '0 block cpu.a',
    '1 interrupt cpu.isr',
    '1 swi cpu.swi',
    '2 return cpu.a',
    '3 preempt cpu.high',
    '3 exit cpu.a',
    '3 yield cpu.b',
    '4 exit cpu.a',
    '4 exit undefined',
  ]);
});

test('state$ gives the present state, each change, and completes with the run', () => {
  const { log } = runClean((cpu, log) => {
    const ready = cpu.semaphore('ready');
    ready.state$.subscribe({ next: log, complete: () => log('complete') });
    cpu.task('waiter', () => ready.pend());
    cpu.hwi('isr', { at: [1, 2] }, () => ready.post());
  });
  expect(log).toEqual([
    { state: { unavailable: 'empty' }, count: 0, waiters: [] },
    { state: { unavailable: 'empty' }, count: 0, waiters: [] },
    { state: { unavailable: 'contended' }, count: 0, waiters: ['cpu.waiter'] },
    { state: { unavailable: 'empty' }, count: 0, waiters: [] },
    { state: 'available', count: 1, waiters: [] },
    'complete',
  ]);
});

test('every kind of object has a state$ that follows it', () => {
  const last = {};
  runClean(
    (cpu, _, system) => {
      const objects = {
        cpu,
        shared: system.shared('shared', 0),
        event: cpu.event('event'),
        box: cpu.mailbox('box'),
        queue: cpu.queue('queue'),
        gate: cpu.gateMutex('gate'),
        swi: cpu.swi('swi', { trigger: 2 }, () => work(1)),
        hwi: cpu.hwi('hwi', { at: [1] }, () => work(9)),
        clock: cpu.clock('clock', { timeout: 7, start: true }, () => work(1)),
        task: cpu.task('task', function* () {
          yield* objects.shared.write(4);
          yield* objects.event.post(5);
          yield* objects.box.post('hello');
          yield* objects.queue.put({ n: 1 });
          yield* objects.swi.dec();
          yield* objects.gate.hold(() => sleep(9));
        }),
      };
      for (const [name, { state$ }] of Object.entries<{ state$: Observable<unknown> }>(objects)) {
        state$.subscribe((state) => (last[name] = state));
      }
    },
    { until: 2 },
  );
  expect(last).toMatchObject({
    cpu: { running: 'cpu.hwi' },
    shared: { value: 4 },
    event: { posted: 5 },
    box: { state: 'full', messages: ['hello'] },
    queue: { elements: [{ n: 1 }] },
    gate: { owner: 'cpu.task', depth: 1 },
    swi: { trigger: 1 },
    hwi: { state: 'running' },
    clock: { state: 'armed', dueAt: 7 },
    task: { state: 'blocked' },
  });
});

test.each([true, false])(
  'after the run, state$ gives the last state (watched: %s)',
  async (isWatched) => {
    let ready;
    runClean((cpu) => {
      ready = cpu.semaphore('ready');
      if (isWatched) ready.state$.subscribe();
      cpu.task('t', () => ready.post());
    });
    expect(await lastValueFrom(ready.state$)).toMatchObject({ count: 1 });
  },
  1000,
);
