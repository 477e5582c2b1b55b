import { sleep, work } from 'procsync';
import { describe, expect, test } from 'vitest';
import { CONTEXTS, inContext, linesOf, onlyFinding, runClean, runCpu } from '../support/model.js';

describe.each([
  ['gateHwi', [false, false, false], ['hwi', 'swi', 'task', 'main'], []],
  ['gateAll', [false, false, false], ['hwi', 'swi', 'task', 'main'], []],
  ['gateSwi', [false, true, false], ['swi', 'task', 'main'], ['hwi']],
  ['gateTask', [false, true, false], ['task', 'main'], ['hwi', 'swi']],
  ['gateMutex', [true, true, false], ['task', 'main'], ['hwi', 'swi', 'task']],
  ['gateMutexPri', [true, true, true], ['task', 'main'], ['hwi', 'swi', 'task']],
  ['gateNull', [false, false, false], ['hwi', 'swi', 'task', 'main'], ['hwi', 'swi', 'task']],
])('%s', (kind, answers, allowed, preemptors) => {
  const inTask = (body) =>
    runCpu((cpu, log) => {
      const gate = cpu[kind]('gate');
      cpu.task('t', () => body(gate, log));
    });

  test("query gives TI's answers, by number or by name", () => {
    const { log } = inTask(function* (gate, log) {
      for (const quality of [1, 2, 3, 'blocking', 'preempting']) log(yield* gate.query(quality));
    });
    expect(log).toEqual([...answers, ...answers.slice(0, 2)]);
  });

  test(`it may be entered from ${allowed.join(', ')}`, () => {
    const ids = CONTEXTS.map((context) =>
      runCpu((cpu) => {
        const gate = cpu[kind]('gate');
        inContext(cpu, context, () => gate.hold(() => work(0)));
      }).findings.map(({ id }) => id),
    );
    expect(ids).toEqual(CONTEXTS.map((each) => (allowed.includes(each) ? [] : ['A_badContext'])));
  });

  test("it nests, with TI's keys", () => {
    const outcome = inTask(function* (gate, log) {
      for (let i = 0; i < 2; i++) {
        const keys = [yield* gate.enter(), yield* gate.enter()];
        for (const key of keys.toReversed()) yield* gate.leave(key);
        log(keys);
      }
    });
    const keys = [kind === 'gateNull' ? 1 : 0, 1];
    expect(outcome).toMatchObject({ log: [keys, keys], findings: [] });
  });

  test(`its holder gives way to ${preemptors.join(', ') || 'nothing'}`, () => {
    const { log } = runClean((cpu, log) => {
      const gate = cpu[kind]('gate');
      const ready = cpu.semaphore('ready');
      cpu.task('urgent', { priority: 2 }, function* () {
        yield* ready.pend();
        log('task');
      });
      const swi = cpu.swi('swi', function* () {
        log('swi');
        yield* ready.post();
      });
      cpu.hwi('hwi', { at: ['100us'] }, function* () {
        log('hwi');
        yield* swi.post();
      });
      cpu.task('holder', function* () {
        yield* gate.hold(function* () {
          yield* gate.hold(() => work('200us'));
          log('leaving');
        });
        log('left');
      });
    });
    const heldBack = ['hwi', 'swi', 'task'].slice(preemptors.length);
    expect(log).toEqual([...preemptors, 'leaving', ...heldBack, 'left']);
  });

  test("hold gives its body's result, and leaves when the body throws", () => {
    const outcome = inTask(function* (gate, log) {
      log(yield* gate.hold(() => gate.query(1)));
      try {
        yield* gate.hold(function* () {
          throw new Error('inside');
        });
      } catch (error) {
        log(error.message);
      }
    });
    expect(outcome).toMatchObject({ log: [answers[0], 'inside'], findings: [] });
  });

  test('ending while holding it is a finding at the line that entered', () => {
    const finding = onlyFinding(
      inTask(function* (gate) {
        yield* gate.enter();
        yield* work(1);
      }),
    );
    expect(finding.kind).toBe('gate-held-at-exit');
    expect(linesOf(finding)).toEqual(['yield* gate.enter();']);
  });

  if (kind === 'gateNull') return;

  test('leaving with the wrong key, or without having entered, is a finding', () => {
    const wrongKey = inTask(function* (gate) {
      const outer = yield* gate.enter();
      yield* gate.enter();
      yield* gate.leave(outer);
    });
    expect(wrongKey.kinds).toContain('gate-wrong-key');
    expect(inTask((gate) => gate.leave(0)).kinds).toEqual(['gate-not-owned']);
  });
});

describe.each([
  ['gateMutex', [1, 3, 2], 'A_pendTaskDisabled'],
  ['gateMutexPri', [3, 2, 1], 'A_enterTaskDisabled'],
])('%s', (kind, order, refusal) => {
  test(`waiters get in as ${order.join(', ')}`, () => {
    const { log } = runClean((cpu, log) => {
      const gate = cpu[kind]('gate');
      cpu.task('owner', () => gate.hold(() => sleep(5)));
      for (const [delay, priority] of [1, 3, 2].entries()) {
        cpu.task(`t${priority}`, { priority }, function* () {
          yield* sleep(delay + 1);
          yield* gate.hold(function* () {
            log(priority);
          });
        });
      }
    });
    expect(log).toEqual(order);
  });

  test('a leave by another task opens it, as TI does not check', () => {
    const { timeline, kinds } = runCpu((cpu, log) => {
      const gate = cpu[kind]('gate');
      cpu.task('owner', function* () {
        yield* gate.enter();
        yield* sleep(5);
      });
      cpu.task('waiter', () =>
        gate.hold(function* () {
          log('in');
        }),
      );
      cpu.task('stranger', () => gate.leave(0));
    });
    expect([timeline, kinds]).toEqual([['0 in'], ['gate-not-owned']]);
  });

  test.each(['ends', 'is deleted'])('it stays held when its owner %s', (how) => {
    const { kinds, findings } = runCpu((cpu) => {
      const gate = cpu[kind]('gate');
      const owner = cpu.task('owner', function* () {
        yield* gate.enter();
        if (how !== 'ends') yield* sleep(9);
      });
      cpu.task('next', { priority: 2 }, function* () {
        yield* sleep(1);
        if (how !== 'ends') yield* owner.delete();
        yield* gate.enter();
      });
    });
    expect(kinds).toEqual(['gate-held-at-exit', 'left-blocked']);
    expect(findings[1].message).toContain('held by cpu.owner');
  });

  test(`waiting with tasks disabled is ${refusal}`, () => {
    const outcome = runCpu((cpu) => {
      const gate = cpu[kind]('gate');
      cpu.task('owner', () => gate.hold(() => sleep(5)));
      cpu.task('t', function* () {
        yield* cpu.disable('task');
        yield* gate.enter();
      });
    });
    expect(onlyFinding(outcome).id).toBe(refusal);
  });
});

test("GateAll's leaver comes back with interrupts off if a released thread overwrites its key", () => {
  const { log, kinds } = runCpu((cpu, log) => {
    const gate = cpu.gateAll('gate');
    const outer = cpu.gateHwi('outer');
    const swi = cpu.swi('swi', () => outer.hold(() => gate.hold(() => work(0))));
    cpu.task('t', function* () {
      yield* gate.hold(() => swi.post());
      log(yield* cpu.disable('hwi'));
      yield* cpu.enable('hwi');
    });
  });
  expect([log, kinds]).toEqual([[1], ['interrupts-left-off']]);
});
