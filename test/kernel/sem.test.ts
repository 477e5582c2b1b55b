import { sleep } from 'procsync';
import { expect, test } from 'vitest';
import { CONTEXTS, inContext, onlyFinding, runClean, runCpu } from '../support/model.js';

const DSP_BIOS = { cpu: { kernel: 'DSP/BIOS' } } as const;

test('a SEM counts, times out, and can be reset', () => {
  const { timeline } = runClean((cpu, log) => {
    const sem = cpu.sem('sem', { count: 1 });
    cpu.task('t', function* () {
      yield* sem.post();
      log([yield* sem.count(), yield* sem.pend(0), yield* sem.pend(), yield* sem.pend(0)]);
      log(yield* sem.pend(3));
      yield* sem.reset(7);
      log(yield* sem.count());
    });
  }, DSP_BIOS);
  expect(timeline).toEqual(['0 [2,true,true,false]', '3 false', '3 7']);
});

test('a binary pend at count 3 leaves 0, and binary posts do not add up', () => {
  const { log, kinds } = runCpu((cpu, log) => {
    const sem = cpu.sem('sem', { count: 3 });
    cpu.task('t', function* () {
      log([yield* sem.pendBinary(), yield* sem.count()]);
      yield* sem.postBinary();
      yield* sem.postBinary();
      log([yield* sem.pendBinary(0), yield* sem.pendBinary(0)]);
    });
  }, DSP_BIOS);
  expect(log).toEqual([
    [true, 0],
    [true, false],
  ]);
  expect(kinds).toEqual(['absorbed-post']);
});

test.each([
  ['pend', 'post'],
  ['pendBinary', 'postBinary'],
])('%s queues by arrival, and %s switches to a more urgent waiter', (pend, post) => {
  const { log } = runClean((cpu, log) => {
    const sem = cpu.sem('sem');
    for (const priority of [2, 3]) {
      cpu.task(`t${priority}`, { priority }, function* () {
        yield* sleep(priority);
        yield* sem[pend]();
        log(priority);
      });
    }
    cpu.task('poster', function* () {
      yield* sleep(5);
      for (let i = 0; i < 2; i++) {
        yield* sem[post]();
        log('posted');
      }
    });
  }, DSP_BIOS);
  expect(log).toEqual([2, 'posted', 3, 'posted']);
});

test('a post with tasks disabled waits for the last TSK_enable, but is counted', () => {
  const { log } = runClean((cpu, log) => {
    const sem = cpu.sem('sem');
    const waiter = cpu.task('waiter', { priority: 2 }, () => sem.pend());
    cpu.task('poster', function* () {
      yield* cpu.disable('task');
      yield* cpu.disable('task');
      yield* sem.post();
      for (let i = 0; i < 2; i++) {
        log([yield* sem.count(), yield* waiter.getMode()]);
        yield* cpu.enable('task');
      }
      log([yield* sem.count(), yield* waiter.getMode()]);
    });
  }, DSP_BIOS);
  expect(log).toEqual([
    [1, 'blocked'],
    [1, 'blocked'],
    [0, 'terminated'],
  ]);
});

test('a post from main reaches the first task to pend', () => {
  const { log } = runClean((cpu, log) => {
    const sem = cpu.sem('sem');
    cpu.main(() => sem.post());
    cpu.task('t', function* () {
      log(yield* sem.pend(0));
    });
  }, DSP_BIOS);
  expect(log).toEqual([true]);
});

function* lockAndPend(cpu, sem, timeout) {
  yield* cpu.disable('task');
  yield* sem.pend(timeout);
  yield* cpu.enable('task');
}

test.each([
  ['post', (_, sem) => sem.post(), ['hwi', 'swi', 'task', 'main']],
  ['pend(0)', (_, sem) => sem.pend(0), ['hwi', 'swi', 'task']],
  ['pend(1)', (_, sem) => sem.pend(1), ['task']],
  ['pendBinary(1)', (_, sem) => sem.pendBinary(1), ['task']],
  ['SEM_create', (cpu) => cpu.create(() => cpu.sem('new')), ['task', 'main']],
  ['pend(0) with tasks disabled', (cpu, sem) => lockAndPend(cpu, sem, 0), ['task']],
  ['pend(1) with tasks disabled', (cpu, sem) => lockAndPend(cpu, sem, 1), []],
])('where %s is allowed', (_, makeCall, allowed) => {
  const kinds = CONTEXTS.map(
    (context) =>
      runCpu((cpu) => {
        const sem = cpu.sem('sem', { count: 1 });
        inContext(cpu, context, () => makeCall(cpu, sem));
      }, DSP_BIOS).kinds,
  );
  expect(kinds).toEqual(CONTEXTS.map((each) => (allowed.includes(each) ? [] : ['wrong-context'])));
});

test('mixing the binary and counting calls is a finding', () => {
  const outcome = runCpu((cpu) => {
    const sem = cpu.sem('sem');
    cpu.hwi('isr', { at: [1] }, () => sem.postBinary());
    cpu.task('t', () => sem.pend());
  }, DSP_BIOS);
  expect(onlyFinding(outcome)).toMatchObject({
    kind: 'mixed-semaphore-calls',
    objects: ['cpu.sem'],
  });
});

test('each kernel points to its own semaphore', () => {
  expect(() => runCpu((cpu) => cpu.sem('s'))).toThrow(/kernel: 'DSP\/BIOS'/);
  expect(() => runCpu((cpu) => cpu.semaphore('s'), DSP_BIOS)).toThrow(/Use cpu\.sem\('s'\)/);
});
