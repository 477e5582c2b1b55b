import { sleep, work } from 'procsync';
import { describe, expect, test } from 'vitest';
import { CONTEXTS, inContext, onlyFinding, runClean, runCpu, runSystem } from '../support/model.js';
import { refusal } from '../support/refusal.js';

const logging = (log, word) =>
  function* () {
    log(word);
  };

describe('one interrupt', () => {
  test('is kept while it is disabled, and its response counts from the raise', () => {
    const outcome = runCpu((cpu, log) => {
      const rx = cpu.hwi('rx', { at: [1], deadline: 2 }, logging(log, 'rx'));
      cpu.hwi('other', { at: [2] }, logging(log, 'other'));
      cpu.task('user', function* () {
        const [outer, inner] = [yield* rx.disableInterrupt(), yield* rx.disableInterrupt()];
        yield* sleep(3);
        yield* rx.restoreInterrupt(inner);
        yield* sleep(1);
        yield* rx.restoreInterrupt(outer);
        log([outer, inner]);
      });
    });
    expect(outcome.timeline).toEqual(['2 other', '4 rx', '4 [1,0]']);
    expect(onlyFinding(outcome)).toMatchObject({ kind: 'missed-deadline', length: 3e6 });
  });

  test('does not run for a raise that was cleared, and misses no deadline for it', () => {
    const { timeline } = runClean((cpu, log) => {
      const rx = cpu.hwi('rx', { at: [1, 6], deadline: 1, enableInt: false }, logging(log, 'rx'));
      cpu.task('user', function* () {
        yield* sleep(4);
        yield* rx.clearInterrupt();
        yield* rx.enableInterrupt();
      });
    });
    expect(timeline).toEqual(['6 rx']);
  });

  test('loses a second raise while it is disabled', () => {
    const outcome = runCpu((cpu) => cpu.hwi('rx', { at: [1, 2], enableInt: false }, () => work(0)));
    expect(onlyFinding(outcome).cure).toMatch(/call enableInterrupt sooner/);
  });

  test('takes another function, until a reset', () => {
    const { log } = runClean((cpu, log) => {
      const rx = cpu.hwi('rx', { at: [1, 2, 4] }, function* () {
        log('first');
        yield* rx.setFunc(logging(log, 'second'));
      });
      cpu.fault({ kind: 'reset', at: 3 });
    });
    expect(log).toEqual(['first', 'second', 'first']);
  });
});

describe('a Clock', () => {
  test('takes a new timeout at its next start, and a new period after its next run', () => {
    const { timeline, end } = runClean((cpu, log) => {
      const clock = cpu.clock('clock', { timeout: 9 }, logging(log, 'old'));
      cpu.task('user', function* () {
        yield* clock.setTimeout(3);
        yield* clock.start();
        yield* clock.setPeriod('2ms');
        yield* sleep(1);
        log([yield* clock.isActive(), yield* clock.getTimeout(), yield* clock.getPeriod()]);
        yield* sleep(3);
        yield* clock.setFunc(logging(log, 'new'));
        yield* clock.setPeriod(0);
        while (yield* clock.getTimeout());
        log(yield* clock.isActive());
      });
    });
    expect([timeline, end]).toEqual([['1 [true,2,2]', '3 old', '5 new', '5 false'], 'finished']);
  });

  test.each([{}, { costs: { tick: '1ns' } }])(
    'stands still while the tick is stopped: %o',
    (cpu) => {
      const { timeline } = runClean(
        (cpu, log) => {
          cpu.clock('clock', { timeout: 4, start: true }, function* () {
            log(yield* cpu.getTicks());
          });
          cpu.task('saver', function* () {
            yield* sleep(2);
            yield* cpu.tickStop();
            yield* work('10500us');
            log([yield* cpu.getTicks(), yield* cpu.tickReconfig()]);
            yield* cpu.tickStart();
          });
        },
        { cpu },
      );
      expect(timeline.map((line) => line.replace(/0000\d+/, ''))).toEqual([
        '12.5 [2,true]',
        '14.5 4',
      ]);
    },
  );

  test("counts only the model's own ticks, if those are its source", () => {
    const { timeline, kinds } = runCpu(
      (cpu, log) => {
        cpu.hwi('frame', { at: ['10ms', '15ms', '40ms'] }, () => cpu.tick());
        cpu.task('sleeper', function* () {
          for (const ticks of [2, 1, 1]) {
            yield* sleep(ticks);
            log(yield* cpu.getTicks());
          }
        });
      },
      { cpu: { tickSource: 'user' } },
    );
    expect([timeline, kinds]).toEqual([['15 2', '40 3'], ['left-blocked']]);
  });

  test("counts a tick of the model's on top of the timer's", () => {
    const { timeline } = runClean((cpu, log) => {
      cpu.hwi('extra', { at: ['500us', '2500us'] }, () => cpu.tick());
      for (const timeout of [3, 4, 5])
        cpu.clock(`c${timeout}`, { timeout, start: true }, logging(log, timeout));
    });
    expect(timeline).toEqual(['2 3', '2.5 4', '3 5']);
  });
});

describe('BIOS', () => {
  test.each(CONTEXTS)('tells a %s what it is, and lets it exit', (context) => {
    const { log, end } = runClean((cpu, log) => {
      cpu.clock('beat', { period: 5, start: true }, logging(log, 'beat'));
      cpu.task('waiter', { priority: 2 }, () => never.pend());
      const never = cpu.semaphore('never');
      inContext(cpu, context, function* () {
        log(yield* cpu.bios.getThreadType());
        yield* cpu.bios.exit(0);
        log('went on');
      });
    });
    expect([log, end]).toEqual([[context], 'finished']);
  });

  test('an exit with another status is an error, and a peer is told that it exited', () => {
    const { findings } = runSystem(
      (system) => {
        const [a, b] = [system.processor('a'), system.processor('b')];
        a.main(() => a.bios.exit(3));
        b.main(() => b.ipc.start());
      },
      { system: { procSync: 'ALL' } },
    );
    expect(findings.map(({ message }) => message).join()).toMatch(/the status 3\./);
    expect(findings.find(({ kind }) => kind === 'hang').message).toMatch(/a exited at 0/);
  });

  test('keeps the frequency that it is told', () => {
    const { log } = runClean(
      (cpu, log) =>
        cpu.main(function* () {
          log(yield* cpu.bios.getCpuFreq());
          yield* cpu.bios.setCpuFreq(48e6);
          log(yield* cpu.bios.getCpuFreq());
        }),
      { cpu: { clockRate: '150MHz' } },
    );
    expect(log).toEqual([150e6, 48e6]);
  });
});

test('a Swi takes a new priority, trigger and function, but not while it is posted', () => {
  const { log } = runClean((cpu, log) => {
    const [low, high] = [1, 2].map((n) => cpu.swi(`swi${n}`, { priority: n }, logging(log, n)));
    const gate = cpu.gateSwi('gate');
    cpu.task('user', function* () {
      yield* low.setPri(3);
      yield* gate.hold(function* () {
        for (const swi of [high, low]) yield* swi.post();
        log(yield* refusal(() => low.setPri(1)));
      });
      const body = logging(log, 'new');
      yield* low.setAttrs({ trigger: 2, body });
      expect(yield* low.getAttrs()).toEqual({ priority: 15, trigger: 2, body });
      for (let i = 0; i < 4; i++) yield* low.dec();
      log([yield* high.getPri(), yield* refusal(() => high.setPri(16))]);
    });
  });
  expect(log).toEqual(['A_unchecked', 1, 2, 'new', 'new', [2, 'A_badPriority']]);
});

test('a task has an environment, and its state in one call', () => {
  const { log } = runClean((cpu, log) => {
    const body = () => sleep(1);
    const task = cpu.task('worker', { priority: 2, env: 'first' }, body);
    cpu.task('user', function* () {
      log([yield* task.getEnv(), (yield* task.getFunc()) === body]);
      yield* task.setEnv('second');
      log(yield* task.stat());
    });
  });
  expect(log).toEqual([['first', true], { priority: 2, mode: 'blocked', env: 'second' }]);
});

test('runIdle runs each idle function in its caller', () => {
  const { log } = runClean((cpu, log) => {
    for (const name of ['a', 'b'])
      cpu.idle(name, function* () {
        log(`${name} ${(yield* cpu.currentTask()) === (yield* cpu.getIdleTask())}`);
      });
    cpu.task('user', () => cpu.runIdle());
  });
  expect(log).toEqual(['a false', 'b false', 'a true', 'b true']);
});

test('a mailbox tells its room and its size, and refuses bytes that would be cut short', () => {
  const { log } = runClean((cpu, log) => {
    const box = cpu.mailbox('box', { capacity: 3, msgSize: 4 });
    cpu.task('user', function* () {
      for (const size of [4, 5]) log(yield* refusal(() => box.post(new Uint8Array(size))));
      log([yield* box.getNumFreeMsgs(), yield* box.getMsgSize()]);
    });
  });
  expect(log).toEqual([true, 'A_unchecked', [2, 4]]);
});

test('a semaphore posts to the Event that is registered at the time', () => {
  const { log } = runClean((cpu, log) => {
    const [semaphore, event] = [cpu.semaphore('semaphore'), cpu.event('event')];
    cpu.task('user', function* () {
      for (const registered of [event, null]) {
        yield* semaphore.registerEvent(registered, 4);
        yield* semaphore.post();
        log(yield* event.pend(0, 4, 0));
      }
    });
  });
  expect(log).toEqual([4, 0]);
});

test.each([
  [(_, task) => task.setHookContext(0, 1), /Task_setHookContext .* hooks are not modelled/],
  [(_, task) => task.setAffinity(1), /SMP is not modelled/],
  [(cpu) => cpu.create(() => cpu.task('t', { affinity: 1 }, () => work(0))), /SMP is not/],
  [(cpu) => cpu.power.setConstraint(1), /power management is not modelled/],
  [(cpu) => cpu.memProtect.constructDomain(), /memory protection is not modelled/],
])('what is left out says so: %s', (use, words) => {
  const outcome = runCpu((cpu) => {
    const task = cpu.task('user', () => use(cpu, task));
  });
  expect(onlyFinding(outcome).message).toMatch(words);
});
