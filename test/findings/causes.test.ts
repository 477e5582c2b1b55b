import { choose, sleep, work } from 'procsync';
import { describe, expect, test } from 'vitest';
import { findingOf } from '../ipc/cores.js';
import { linesOf, onlyFinding, runClean, runCpu, runSystem } from '../support/model.js';

describe('a wait for a processor that is down', () => {
  /** `host` waits for a flag that `dsp` sets after 5 ms. */
  function waitForFlag({ dsp: options, naps, more, until }: any) {
    return runSystem(
      (system) => {
        const host = system.processor('host');
        const dsp = system.processor('dsp', options);
        const up = system.shared('up', false);
        host.task('waiter', { priority: 2 }, function* () {
          while (!(yield* up.read())) if (naps) yield* sleep(1);
        });
        dsp.task('setter', function* () {
          yield* work('5ms');
          yield* up.write(true);
        });
        more?.({ system, host, dsp, up });
      },
      { until: until ?? '20ms' },
    );
  }
  const crash = ({ dsp }) => dsp.fault({ kind: 'crash', at: '2ms' });
  const reset = ({ dsp }) => dsp.fault({ kind: 'reset', at: '2ms', downFor: '1s' });

  test.each([
    ['dsp never boots.', 'see that dsp is up', { dsp: { boot: 'never' } }],
    ['dsp never boots.', 'see that dsp is up', { dsp: { boot: 'never' }, naps: true }],
    ['dsp is held in reset', 'release dsp', { dsp: { boot: 'held' } }],
    ['dsp has not booted yet.', 'boot dsp sooner', { dsp: { boot: '1s' } }],
    ['dsp crashed at 2ms.', 'see that dsp is up', { more: crash }],
    ['dsp was reset at 2ms', 'boot dsp sooner', { more: reset }],
  ])('says that %s', (words, cure, options) => {
    const finding = onlyFinding(waitForFlag(options));
    expect(finding.message).toContain(words);
    expect(finding.message).toContain('No other is left that could write up');
    expect(finding.cure).toContain(cure);
    expect(finding.cure).not.toContain('sleep between tries');
  });

  test('is no finding if the processor comes up, even after the cut of a sleeping poll', () => {
    expect(waitForFlag({ dsp: { boot: '3ms' } }).findings).toEqual([]);
    expect(waitForFlag({ dsp: { boot: '1s' }, naps: true }).findings).toEqual([]);
  });

  test('is only a possible cause while a lower task might have ended the wait', () => {
    const more = ({ host }) => host.task('low', () => work(1));
    const { message, cure } = findingOf(waitForFlag({ dsp: { boot: 'never' }, more }), 'hang');
    expect(message).toContain('dsp never boots. It may be the one to write up.');
    expect(cure).toContain('host.low cannot run');
  });

  test('names the one that wrote the variable before, and none that has no code left', () => {
    const more = ({ system, dsp, up }) => {
      dsp.main(() => up.write(false));
      crash({ dsp });
      system.processor('spare', { boot: 'never' }).task('other', () => work(1));
    };
    const { message } = onlyFinding(waitForFlag({ more }));
    expect(message).toContain('dsp crashed at 2ms. It wrote up before that.');
    expect(message).not.toContain('spare');

    const idle = ({ system }) => {
      system.processor('empty', { boot: 'never' });
      const done = system.processor('done');
      done.task('brief', () => work('1us'));
      done.fault({ kind: 'crash', at: '1ms' });
    };
    const other = onlyFinding(waitForFlag({ dsp: { boot: 'never' }, more: idle }));
    expect(other.message).not.toMatch(/empty|done/);
  });

  test('is not blamed for a semaphore that it cannot reach', () => {
    const outcome = runSystem((system) => {
      const host = system.processor('host');
      const local = host.semaphore('local');
      host.task('waiter', () => local.pend());
      system.processor('dsp', { boot: 'never' }).task('other', () => work(1));
    });
    expect(onlyFinding(outcome).message).not.toContain('dsp');
  });

  test('is named when a bounded wait gives up before it boots', () => {
    const outcome = runSystem((system) => {
      const up = system.shared('up', false);
      system.processor('host').task('waiter', function* () {
        for (let tries = 0; tries < 5; tries++) {
          if (yield* up.read()) return;
          yield* sleep(1);
        }
        throw new Error('gave up');
      });
      system.processor('dsp', { boot: '9ms' }).main(() => up.write(true));
    });
    expect(onlyFinding(outcome).message).toContain('dsp has not booted yet.');
  });
});

describe('the call path', () => {
  const namesOf = ({ sites }) => sites[0].path.map((frame) => frame.function);

  test.each([0, 3000])('leads to an illegal call, after %i other calls', (calls) => {
    const finding = onlyFinding(
      runCpu((cpu) => {
        const heap = cpu.gateMutex('heap');
        function* allocate() {
          yield* heap.hold(() => work('1us'));
        }
        const uart = {
          *print() {
            yield* allocate();
          },
        };
        cpu.task('busy', function* () {
          for (let i = 0; i < calls; i++) yield* work('1us');
        });
        cpu.hwi('rx', { at: ['9ms'] }, function* onByte() {
          yield* uart.print();
        });
      }),
    );
    expect(namesOf(finding)).toEqual(['allocate', 'print', 'onByte']);
    expect(linesOf({ ...finding, sites: finding.sites[0].path! })).toEqual([
      "yield* heap.hold(() => work('1us'));",
      'yield* allocate();',
      'yield* uart.print();',
    ]);
  });

  test('leads to a bad argument, however deep', () => {
    function* descend(depth: number) {
      yield* depth > 0 ? descend(depth - 1) : sleep(-1);
    }
    const finding = onlyFinding(runCpu((cpu) => cpu.task('deep', () => descend(60))));
    expect(namesOf(finding)).toEqual(Array(61).fill('descend'));
  });

  test('leads to a mistake that the run survives, and to a wait', () => {
    const outcome = runCpu((cpu) => {
      const [gate, never] = [cpu.gateMutex('gate'), cpu.semaphore('never')];
      function* unlock() {
        yield* gate.leave(0);
      }
      function* receive() {
        yield* never.pend();
      }
      cpu.task('app', function* app() {
        yield* unlock();
        yield* receive();
      });
    });
    expect(namesOf(findingOf(outcome, 'gate-not-owned'))).toEqual(['unlock', 'app']);
    expect(namesOf(findingOf(outcome, 'left-blocked'))).toEqual(['receive', 'app']);
  });

  test('is left out where the line says it all', () => {
    const outcome = runCpu(
      (cpu) =>
        cpu.swi('swi', function* () {
          yield* sleep(1);
        }) &&
        cpu.hwi('hwi', { at: ['1ms'] }, function* () {
          yield* sleep(1);
        }),
    );
    expect(onlyFinding(outcome).sites).toEqual([
      expect.not.objectContaining({ path: expect.anything() }),
    ]);
  });
});

describe('an inversion on a GateMutexPri', () => {
  function invert(low, more?) {
    const outcome = runCpu((cpu) => {
      const [bus, log] = [cpu.gateMutexPri('bus'), cpu.gateMutexPri('log')];
      const task = cpu.task('low', { priority: 2 }, () => low({ bus, log, task }));
      const high = cpu.task('high', { priority: 6 }, function* () {
        yield* sleep(2);
        yield* bus.hold(() => work('1ms'));
      });
      cpu.task('mid', { priority: 4 }, function* () {
        yield* sleep(3);
        yield* work('20ms');
      });
      more?.({ cpu, log, high });
    });
    for (const { cure } of outcome.findings) expect(cure).not.toContain('Use a GateMutexPri');
    return outcome;
  }

  test('names the gate whose leave dropped the boost, and its line', () => {
    const finding = onlyFinding(
      invert(function* ({ bus, log }) {
        const outer = yield* bus.enter();
        const inner = yield* log.enter();
        yield* work('4ms');
        yield* log.leave(inner);
        yield* work('1ms');
        yield* bus.leave(outer);
      }),
    );
    expect(finding.message).toContain(
      'cpu.low lost its boost, from 6 to 2 at 4ms, when it left cpu.log',
    );
    expect(linesOf({ sites: [...finding.sites, ...(finding.causeSites ?? [])] })).toContain(
      'yield* log.leave(inner);',
    );
  });

  test('names the gate that was entered first, if that is left first', () => {
    const outcome = invert(function* ({ bus, log }) {
      const first = yield* log.enter();
      const second = yield* bus.enter();
      yield* work('4ms');
      yield* log.leave(first);
      yield* work('1ms');
      yield* bus.leave(second);
    });
    expect(onlyFinding(outcome).message).toContain('when it left cpu.log');
  });

  test('names a setPri that undid the boost, and no gate that was left before it', () => {
    const { message } = onlyFinding(
      invert(({ bus, log, task }) =>
        bus.hold(function* () {
          yield* log.hold(() => work('1ms'));
          yield* work('3ms');
          yield* task.setPri(3);
          yield* work('1ms');
        }),
      ),
    );
    expect(message).toContain('cpu.low set the priority of cpu.low from 6 to 3 at 4ms');
    expect(message).not.toContain('cpu.log');
  });

  test('names the link of a chain', () => {
    const outcome = invert(
      function* ({ bus, log }) {
        yield* sleep(1);
        yield* bus.hold(() => log.hold(() => work('1ms')));
      },
      ({ cpu, log }) => cpu.task('lowest', { priority: 1 }, () => log.hold(() => work('5ms'))),
    );
    const { message } = outcome.findings.find(({ threads }) => threads[0] === 'cpu.high')!;
    expect(message).toContain('cpu.low holds cpu.bus but waits for cpu.log');
  });

  test('does not happen if the inner gate is entered after the boost', () => {
    const outcome = invert(({ bus, log }) =>
      bus.hold(function* () {
        yield* work('3ms');
        yield* log.hold(() => work('1ms'));
        yield* work('1ms');
      }),
    );
    expect(outcome.findings).toEqual([]);
  });
});

describe('a lock that is left taken', () => {
  const LOCKS = [
    ['hwi', 'interrupts'],
    ['swi', 'Swis'],
    ['task', 'tasks'],
  ] as const;

  function doze(cpu, lock, leaksAfter) {
    cpu.task('app', function* () {
      for (;;) yield* sleep(1);
    });
    cpu.idle('doze', function* () {
      const key = yield* cpu.disable(lock);
      if ((yield* cpu.getTicks()) >= leaksAfter) return;
      yield* cpu.restore(lock, key);
    });
  }

  test.each(LOCKS)('by an idle function is an error, with its line: %s', (lock, what) => {
    for (const tick of [3, 1234]) {
      const { findings } = runCpu((cpu) => doze(cpu, lock, tick), { until: '3s' });
      expect(findings[0]).toMatchObject({ kind: 'gate-held-at-exit', threads: ['cpu.doze'] });
      for (const finding of findings) {
        expect(finding.message).toContain(`cpu.doze disabled ${what} at`);
        expect(finding.message.includes('did so earlier')).toBe(tick > 200);
        expect(linesOf({ sites: [...finding.sites, ...(finding.causeSites ?? [])] })).toContain(
          'const key = yield* cpu.disable(lock);',
        );
        expect(finding.cure).toBe('Have cpu.doze restore them on every path out.');
      }
    }
  });

  test.each(LOCKS)('is no finding if the idle function restores it: %s', (lock) => {
    runClean((cpu) => doze(cpu, lock, Infinity), { until: '20ms' });
  });

  test('is only a warning if the next idle function might restore it', () => {
    const outcome = runCpu((cpu) => {
      cpu.idle('before', () => cpu.disable('hwi'));
      cpu.idle('after', () => cpu.enable('hwi'));
    });
    expect(onlyFinding(outcome)).toMatchObject({
      kind: 'interrupts-left-off',
      severity: 'warning',
    });
  });

  test.each([
    ['wrong-context', () => sleep(1)],
    ['gate-held-at-exit', () => work(1)],
  ])('is told with its line in a %s', (kind, then) => {
    const outcome = runCpu((cpu) =>
      cpu.task('app', function* () {
        yield* cpu.disable('swi');
        yield* then();
      }),
    );
    const finding = findingOf(outcome, kind);
    expect(finding.message).toContain('cpu.app disabled Swis at 0');
    expect(linesOf({ sites: [...finding.sites, ...(finding.causeSites ?? [])] })).toContain(
      "yield* cpu.disable('swi');",
    );
  });

  test('explains a poll for what an interrupt would set', () => {
    const outcome = runCpu((cpu, _, system) => {
      const done = system.shared('done', false);
      cpu.hwi('dma', { at: ['1ms'] }, () => done.write(true));
      cpu.task('app', function* () {
        yield* cpu.disable('hwi');
        while (!(yield* done.read()));
      });
    });
    expect(onlyFinding(outcome).message).toContain('cpu.app disabled interrupts at 0');
  });

  test('explains a missed deadline only if it accounts for most of it', () => {
    const missed = (section: string, rest: string) =>
      findingOf(
        runCpu((cpu) => {
          cpu.task('control', { priority: 5, deadline: '1ms' }, function* () {
            yield* sleep(1);
            yield* work(rest);
          });
          cpu.task('flash', function* () {
            const key = yield* cpu.disable('task');
            yield* work(section);
            yield* cpu.restore('task', key);
          });
        }),
        'missed-deadline',
      );
    const late = missed('9ms', '100us');
    expect(late.message).toContain('cpu.flash disabled tasks at 0, and kept them so for 9ms');
    const slow = missed('1.1ms', '5ms');
    expect(slow.message).not.toContain('cpu.flash');
    expect(slow.cure).not.toContain('raise its priority');
  });
});

describe('a length that wrapped round', () => {
  function pace(wrap: (ticks: number) => number, isPend = false, options = {}) {
    return runCpu(
      (cpu) => {
        const stop = cpu.semaphore('stop');
        cpu.task('loop', function* () {
          for (let round = 1; round <= 8; round++) {
            yield* work(round === 5 ? '13ms' : '1ms');
            const left = wrap(10 * round - (yield* cpu.getTicks()));
            yield* isPend ? stop.pend(left) : sleep(left);
          }
        });
      },
      { until: '1s', ...options },
    );
  }

  test.each([
    ['-3 as a 32-bit', (ticks) => ticks >>> 0, false],
    ['-3 as a 32-bit', (ticks) => ticks >>> 0, true],
    ['-3 as a 16-bit', (ticks) => ticks & 0xffff, false],
    ['-3 as a 32-bit', (ticks) => Math.floor(((ticks * 1000) >>> 0) / 1000), false],
  ])('is read as %s', (reading, wrap, isPend) => {
    const finding = onlyFinding(pace(wrap, isPend));
    expect(finding).toMatchObject({ kind: 'wrapped-timeout', threads: ['cpu.loop'] });
    expect(finding.message).toContain(reading);
  });

  test('is not seen in a length that is clamped, or long on purpose', () => {
    expect(pace((ticks) => Math.max(0, ticks)).findings).toEqual([]);
    runClean((cpu) =>
      cpu.task('logger', function* () {
        for (const length of [10, '65s', '30d', 0xffff, '1h']) yield* sleep(length);
        yield* sleep(yield* choose([2 ** 31]));
      }),
    );
  });

  test('at time 0 is reported only if it outlasts the run', () => {
    const park = (cpu) => cpu.task('t', () => sleep(-4 >>> 0));
    expect(runCpu(park, { until: '1s' }).kinds).toEqual(['wrapped-timeout']);
    runClean(park);
  });

  test('is suspected where it became "for ever", or passed the end of time', () => {
    const forever = pace((ticks) => Math.max(-1, ticks) >>> 0, true);
    expect(onlyFinding(forever).cure).toContain('it may have come to -1');
    const tooLong = runCpu((cpu) => cpu.task('t', () => sleep(-5 >>> 0)), {
      cpu: { tick: '10ms' },
    });
    expect(onlyFinding(tooLong).cure).toContain('wrapped round');
  });
});

describe('a cure does not advise', () => {
  test('a timeout on a gate, or hold to a task that was deleted inside it', () => {
    const outcome = runCpu((cpu) => {
      const gate = cpu.gateMutex('gate');
      const owner = cpu.task('owner', { priority: 3 }, () => gate.hold(() => sleep(9)));
      cpu.task('killer', { priority: 2 }, () => owner.delete());
      cpu.task('waiter', () => gate.enter());
    });
    expect(findingOf(outcome, 'gate-held-at-exit').cure).not.toContain('hold(');
    expect(findingOf(outcome, 'left-blocked').cure).not.toContain('timeout');
  });

  test('a timeout to a wait that has one', () => {
    const outcome = runCpu((cpu) => {
      const never = cpu.semaphore('never');
      cpu.task('app', () => never.pend(5));
      cpu.idle('doze', () => cpu.disable('hwi'));
    });
    const { message, cure } = findingOf(outcome, 'left-blocked');
    expect(message).toContain('its timeout cannot fall due');
    expect(cure).not.toMatch(/timeout|daemon/);
  });

  test('a yield to a task that outranks its victim', () => {
    const outcome = runCpu(
      (cpu) => {
        cpu.task('hog', { priority: 2 }, function* () {
          for (;;) {
            yield* work('1ms');
            yield* cpu.yield();
          }
        });
        cpu.task('victim', () => work(1));
      },
      { until: '5ms' },
    );
    expect(onlyFinding(outcome).cure).toContain('A yield gives way only to equals');
  });
});
