import { now, sleep, work } from 'procsync';
import { describe, expect, test } from 'vitest';
import { MS, onlyFinding, runClean, runCpu } from '../support/model.js';

describe('nesting', () => {
  test.each([
    ['an equal, by default', {}, 1, true],
    ['a more urgent one, by default', {}, 2, true],
    ['a less urgent one', { mask: 'none' }, 0, false],
    ['a more urgent one under ALL', { mask: 'all' }, 2, false],
    ['an equal under LOWER', { mask: 'lower' }, 1, false],
    ['a more urgent one under LOWER', { mask: 'lower' }, 2, true],
    ['one that its BITMASK names', { mask: ['inner'] }, 2, false],
    ['one that its BITMASK leaves out', { mask: ['outer'] }, 2, true],
  ] as const)('whether a Hwi gives way to %s', (_, options, priority, nests) => {
    const { log } = runClean((cpu, log) => {
      cpu.hwi('outer', { priority: 1, at: ['100us'], ...options }, function* () {
        yield* work('200us');
        log('outer');
      });
      cpu.hwi('inner', { priority, at: ['200us'] }, function* () {
        log('inner');
      });
    });
    expect(log).toEqual(nests ? ['inner', 'outer'] : ['outer', 'inner']);
  });

  test.each([
    ['self', ['in', 'out', 'in', 'out']],
    ['none', ['in', 'in', 'out', 'out']],
  ] as const)('a Hwi raised while it runs, with the mask %s', (mask, expected) => {
    const { log } = runClean((cpu, log) => {
      cpu.hwi('isr', { mask, at: ['100us', '200us'] }, function* () {
        log('in');
        yield* work('200us');
        log('out');
      });
    });
    expect(log).toEqual(expected);
  });

  test('Swis and tasks wait for the outermost Hwi', () => {
    const { timeline } = runClean((cpu, log) => {
      const ready = cpu.semaphore('ready');
      const swi = cpu.swi('swi', function* () {
        log('swi');
      });
      cpu.task('task', function* () {
        yield* ready.pend();
        log('task');
      });
      cpu.hwi('outer', { at: [1] }, () => work(3));
      cpu.hwi('inner', { at: [2] }, function* () {
        yield* ready.post();
        yield* swi.post();
      });
    });
    expect(timeline).toEqual(['4 swi', '4 task']);
  });

  test('an interrupt number has one Hwi', () => {
    expect(() =>
      runCpu((cpu) => {
        for (const name of ['a', 'b']) cpu.hwi(name, { intNum: 7 }, () => work(1));
      }),
    ).toThrow(/E_alreadyDefined.*cpu\.a has/);
  });
});

describe('with interrupts disabled', () => {
  test('an interrupt is remembered once, however often it is raised', () => {
    const outcome = runCpu((cpu, log) => {
      cpu.hwi('isr', { at: [1, 2, 3] }, function* () {
        log('isr');
      });
      const gate = cpu.gateHwi('gate');
      cpu.task('t', () => gate.hold(() => work(5)));
    });
    expect(outcome.timeline).toEqual(['5 isr']);
    expect(onlyFinding(outcome)).toMatchObject({ kind: 'lost-interrupt', count: 2 });
  });

  test('so is the tick, and the count falls behind', () => {
    const { timeline } = runClean((cpu, log) => {
      cpu.task('t', function* () {
        const key = yield* cpu.disable('hwi');
        yield* work(5);
        yield* cpu.restore('hwi', key);
        log(yield* cpu.getTicks());
        yield* sleep(1);
        log(yield* cpu.getTicks());
      });
    });
    expect(timeline).toEqual(['5 1', '6 2']);
  });

  function postUnder(locks, post) {
    return runCpu((cpu, log) => {
      const objects = {
        semaphore: cpu.semaphore('semaphore'),
        mailbox: cpu.mailbox('mailbox'),
        swi: cpu.swi('swi', function* () {
          log('swi');
        }),
      };
      const isr = cpu.hwi('isr', function* () {
        log('isr');
      });
      cpu.task('t', function* () {
        for (const lock of locks) yield* cpu.disable(lock);
        yield* isr.post();
        yield* objects[post].post('message');
        log('posted');
        for (const lock of locks) yield* cpu.restore(lock, 0);
      });
    });
  }

  test.each([
    [['hwi'], 'semaphore', ['isr', 'posted'], ['interrupts-leaked']],
    [['hwi', 'task'], 'semaphore', ['posted', 'isr'], []],
    [['hwi'], 'mailbox', ['isr', 'posted'], ['interrupts-leaked']],
    [['hwi', 'task'], 'mailbox', ['posted', 'isr'], []],
    [['hwi'], 'swi', ['isr', 'swi', 'posted'], ['interrupts-leaked']],
    [['hwi', 'swi'], 'swi', ['posted', 'isr', 'swi'], []],
  ])('under %j, a post to a %s gives %j', (locks, post, log, kinds) => {
    expect(postUnder(locks, post)).toMatchObject({ log, kinds });
  });
});

describe('arrivals', () => {
  const arrivals = (options, seed = 1) =>
    runClean(
      (cpu, log) => {
        cpu.hwi('isr', options, function* () {
          log((yield* now()) / MS);
        });
      },
      { until: '100ms', seed },
    ).log as number[];

  test('a periodic one first comes after a period, or at its offset', () => {
    expect(arrivals({ every: '40ms' })).toEqual([40, 80]);
    expect(arrivals({ every: '40ms', offset: 0 })).toEqual([0, 40, 80]);
    expect(arrivals({ every: 40, offset: '20.5ms' })).toEqual([20.5, 60.5]);
  });

  test('listed times come in order, and what is due at the cut still happens', () => {
    expect(arrivals({ at: ['100ms', 3, '500us', 101] })).toEqual([0.5, 3, 100]);
  });

  test('jitter makes each late without adding up', () => {
    const lateness = arrivals({ every: 3, jitter: 1 }).map((time, i) => time - 3 * (i + 1));
    expect(new Set(lateness).size).toBe(33);
    expect(lateness.filter((late) => late < 0 || late > 1)).toEqual([]);
  });

  test('a sporadic one keeps its least gap, and follows the seed', () => {
    const times = arrivals({ minGap: 2 });
    const gaps = times.map((time, i) => time - (times[i - 1] ?? 0));
    expect(gaps.length).toBeGreaterThanOrEqual(25);
    expect(gaps.filter((gap) => gap < 2 || gap > 4)).toEqual([]);
    expect(arrivals({ minGap: 2 })).toEqual(times);
    expect(arrivals({ minGap: 2 }, 2)).not.toEqual(times);
  });

  test.each([
    [{ every: 0 }, /period of 0/],
    [{ every: 1, at: [1] }, /more than one of every, minGap and at/],
    [{ jitter: 1 }, /no period/],
    [{ every: 1, jitter: 2 }, /more jitter than period/],
    [{ minGap: 2, maxGap: 1 }, /maxGap below its minGap/],
    [{ at: '1ms' }, /List the times/],
  ])('%j is refused', (options, message) => {
    expect(() => arrivals(options)).toThrow(message);
  });
});
