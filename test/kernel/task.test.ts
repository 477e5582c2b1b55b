import { now, sleep, work } from 'procsync';
import { describe, expect, test } from 'vitest';
import { MS, onlyFinding, runClean, runCpu } from '../support/model.js';

describe('scheduling', () => {
  test('there is no time slicing, and a preempted task resumes before its equals', () => {
    const { timeline } = runClean((cpu, log) => {
      cpu.task('urgent', { priority: 2 }, function* () {
        yield* sleep(1);
        yield* work(1);
        log('urgent');
      });
      for (const name of ['first', 'second']) {
        cpu.task(name, function* () {
          yield* work(3);
          log(name);
        });
      }
    });
    expect(timeline).toEqual(['2 urgent', '4 first', '7 second']);
  });

  test('a processor can have up to 32 levels', () => {
    const build = (cpu, log) => {
      for (const priority of [30, 31]) {
        cpu.task(`t${priority}`, { priority }, function* () {
          log(priority);
        });
      }
    };
    expect(runClean(build, { cpu: { taskPriorities: 32 } }).log).toEqual([31, 30]);
    expect(() => runCpu(build)).toThrow(/A_badPriority.*Use 1 to 15/);
    expect(() => runCpu(build, { cpu: { taskPriorities: 33 } })).toThrow(/from 2 to 32/);
  });

  test('two yields from one Hwi move the interrupted task only once', () => {
    const { log } = runClean((cpu, log) => {
      const ready = cpu.semaphore('ready');
      cpu.task('woken', function* () {
        yield* ready.pend();
        log('woken');
      });
      cpu.task('interrupted', function* () {
        yield* work(2);
        log('interrupted');
      });
      cpu.hwi('isr', { at: [1] }, function* () {
        yield* cpu.yield();
        yield* ready.post();
        yield* cpu.yield();
      });
    });
    expect(log).toEqual(['interrupted', 'woken']);
  });

  test('an inactive task runs once its priority is raised, and is no finding otherwise', () => {
    const { log } = runClean((cpu, log) => {
      cpu.task('never', { priority: -1 }, () => work(1));
      const later = cpu.task('later', { priority: -1 }, function* () {
        log('later');
      });
      cpu.task('boss', function* () {
        log(yield* later.getMode());
        log(yield* later.setPri(2));
        log(yield* later.getMode());
      });
    });
    expect(log).toEqual(['inactive', 'later', -1, 'terminated']);
  });

  test('exit ends a task without running its finally', () => {
    const { log } = runClean((cpu, log) => {
      const task = cpu.task('t', function* () {
        try {
          log((yield* cpu.currentTask()) === task);
          yield* cpu.exit();
        } finally {
          log('unwound');
        }
      });
    });
    expect(log).toEqual([true]);
  });
});

describe('start-up and idle', () => {
  test('main holds all three locks, and start-up releases Hwis, then Swis, then tasks', () => {
    const { log } = runClean((cpu, log) => {
      const note = (text) =>
        function* () {
          log(text);
        };
      cpu.task('task', { priority: 15 }, note('task'));
      const swi = cpu.swi('swi', note('swi'));
      const hwi = cpu.hwi('hwi', note('hwi'));
      cpu.main(function* () {
        yield* swi.post();
        yield* hwi.post();
        log([yield* cpu.disable('hwi'), yield* cpu.disable('swi'), yield* cpu.disable('task')]);
      });
    });
    expect(log).toEqual([[1, 1, 1], 'hwi', 'swi', 'task']);
  });

  test('ticks are counted from the end of main', () => {
    const { log } = runClean((cpu, log) => {
      cpu.main(() => work('2.5ms'));
      cpu.task('t', function* () {
        yield* sleep(1);
        log([yield* cpu.getTicks(), yield* now()]);
      });
    });
    expect(log).toEqual([[1, 3.5 * MS]]);
  });

  test('idle functions run in turn, once each time the CPU falls idle, and add no load', () => {
    const { timeline, processors } = runClean((cpu, log) => {
      for (const name of ['a', 'b']) {
        cpu.idle(name, function* () {
          yield* work(1);
          log(name);
        });
      }
      cpu.task('t', function* () {
        yield* sleep(6);
        yield* work(2);
      });
    });
    expect(timeline).toEqual(['1 a', '2 b', '9 a', '10 b']);
    expect(processors).toMatchObject([{ processor: 'cpu', load: 0.2 }]);
  });

  test('an idle function may not block', () => {
    const outcome = runCpu((cpu) => {
      const never = cpu.semaphore('never');
      cpu.idle('lazy', () => never.pend());
    });
    expect(onlyFinding(outcome).message).toMatch(/runs as an idle function, which may not wait/);
  });
});

describe('creating and deleting', () => {
  test('a more urgent new task runs before create returns', () => {
    const { log } = runClean((cpu, log) => {
      cpu.task('parent', function* () {
        const child = yield* cpu.create(() =>
          cpu.task('child', { priority: 2 }, function* () {
            log('child');
          }),
        );
        log(yield* child.getMode());
      });
    });
    expect(log).toEqual(['child', 'terminated']);
  });

  test.each([
    ['semaphore', (cpu) => cpu.semaphore('it')],
    ['Event', (cpu) => cpu.event('it')],
    ['mailbox', (cpu) => cpu.mailbox('it')],
    ['queue', (cpu) => cpu.queue('it')],
    ['gate', (cpu) => cpu.gateMutex('it')],
    ['task', (cpu) => cpu.task('it', () => work(1))],
    ['Swi', (cpu) => cpu.swi('it', () => work(1))],
    ['Hwi', (cpu) => cpu.hwi('it', { every: 1 }, () => work(1))],
    ['Clock', (cpu) => cpu.clock('it', { period: 1, start: true }, () => work(1))],
  ])('deleting a %s stops it and frees its name', (_, declare) => {
    const { end, time } = runClean((cpu) => {
      cpu.task('owner', function* () {
        for (let i = 0; i < 3; i++) yield* (yield* cpu.create(() => declare(cpu))).delete();
      });
    });
    expect([end, time]).toEqual(['finished', 0]);
  });

  test('deleting a waiting task takes it out of the queue and cancels its timeout', () => {
    const { log, time } = runClean((cpu, log) => {
      const ready = cpu.semaphore('ready');
      const victim = cpu.task('victim', { priority: 2 }, () => ready.pend(50));
      cpu.task('killer', function* () {
        yield* victim.delete();
        yield* ready.post();
        log(yield* ready.getCount());
      });
    });
    expect([log, time]).toEqual([[1], 0]);
  });

  test('deleting a preempted task drops the rest of its work', () => {
    const { time } = runClean((cpu) => {
      const victim = cpu.task('victim', () => work(10));
      cpu.task('killer', { priority: 2 }, function* () {
        yield* sleep(2);
        yield* victim.delete();
      });
    });
    expect(time).toBe(2 * MS);
  });

  test('an object cannot be used after it is deleted', () => {
    const outcome = runCpu((cpu) => {
      const gone = cpu.semaphore('gone');
      cpu.task('t', function* () {
        yield* gone.delete();
        yield* gone.post();
      });
    });
    expect(onlyFinding(outcome).message).toBe('cpu.gone is used after it was deleted.');
  });

  test('a declaration in a running thread is pointed to create', () => {
    const outcome = runCpu((cpu) => {
      cpu.task('t', function* () {
        cpu.semaphore('late');
      });
    });
    expect(onlyFinding(outcome).cure).toContain('yield* cpu.create(');
  });
});

test('an exception inside create goes to the thread that called it', () => {
  const outcome = runCpu((cpu) => {
    cpu.task('t', () => cpu.create(() => JSON.parse('{')));
  });
  expect(onlyFinding(outcome)).toMatchObject({ kind: 'exception', threads: ['cpu.t'] });
});
