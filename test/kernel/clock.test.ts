import { choose, now, sleep, work } from 'procsync';
import { describe, expect, test } from 'vitest';
import { MS, onlyFinding, runClean, runCpu, US } from '../support/model.js';

describe('ticks', () => {
  test('a tick is 1 ms by default, and a wait can be up to one tick short', () => {
    const { timeline } = runClean((cpu, log) => {
      cpu.task('t', function* () {
        yield* work('900us');
        yield* sleep(1);
        log('woke');
      });
    });
    expect(timeline).toEqual(['1 woke']);
  });

  test('a length of time is rounded up to ticks', () => {
    const { time } = runClean((cpu) => cpu.task('t', () => sleep('250us')), {
      cpu: { tick: '100us' },
    });
    expect(time).toBe(300 * US);
  });

  test('the count wraps at 32 bits, and a timeout runs across the wrap', () => {
    const { log, steps } = runClean((cpu, log) => {
      cpu.task('t', function* () {
        yield* sleep(2 ** 32 - 2);
        log(yield* cpu.getTicks());
        yield* sleep(5);
        log(yield* cpu.getTicks());
      });
    });
    expect(log).toEqual([2 ** 32 - 2, 3]);
    expect(steps).toBeLessThan(50);
  });

  test.each([
    ['Hwi', true],
    ['Clock function', true],
    ['Swi', false],
  ])('whether a post from a %s beats a timeout on the same tick', (poster, wins) => {
    const { log } = runClean((cpu, log) => {
      const ready = cpu.semaphore('ready');
      const post = () => ready.post();
      const swi = cpu.swi('swi', { priority: 1 }, post);
      if (poster === 'Clock function') cpu.clock('clock', { timeout: 3, start: true }, post);
      else cpu.hwi('isr', { at: [3] }, poster === 'Hwi' ? post : () => swi.post());
      cpu.task('t', function* () {
        log(yield* ready.pend(3));
      });
    });
    expect(log).toEqual([wins]);
  });
});

describe('Clock objects', () => {
  test('a periodic one that was held back fires once for each missed period', () => {
    const { timeline } = runClean(
      (cpu, log) => {
        cpu.clock('clock', { period: 2, start: true }, function* () {
          log('fired');
        });
        const gate = cpu.gateSwi('gate');
        cpu.task('t', () => gate.hold(() => work(5)));
      },
      { until: 7 },
    );
    expect(timeline).toEqual(['5 fired', '5 fired', '6 fired']);
  });

  test('start replaces the deadline, and stop disarms it', () => {
    const { timeline, end } = runClean((cpu, log) => {
      const watchdog = cpu.clock('watchdog', { timeout: 3, period: 10, start: true }, function* () {
        log('bark');
        yield* watchdog.stop();
      });
      cpu.hwi('kick', { at: [2, 4] }, () => watchdog.start());
    });
    expect([timeline, end]).toEqual([['7 bark'], 'finished']);
  });

  test('one cannot start with a timeout of 0', () => {
    expect(() => runCpu((cpu) => cpu.clock('c', { start: true }, () => work(1)))).toThrow(
      /cannot be started with a timeout of 0/,
    );
  });
});

describe('durations', () => {
  test.each([
    ['2 ms', 2 * MS],
    ['1.5s', 1500 * MS],
    ['300µs', 300 * US],
    ['300μs', 300 * US],
    ['300\u00a0usec', 300 * US],
    [' .5 MS ', 500 * US],
    ['1e3ns', US],
    ['1_000 microseconds', MS],
    ['2min', 120_000 * MS],
    [3, 3 * MS],
  ])('%j is read', (length, time) => {
    expect(runClean((cpu) => cpu.task('t', () => work(length))).time).toBe(time);
  });

  test.each(['fast', '10', '-1ms', '1,5ms', '1m', '', '0.1ns', '101d', 1.5, NaN, null])(
    '%j is refused',
    (length) => {
      const finding = onlyFinding(runCpu((cpu) => cpu.task('t', () => work(length))));
      expect(finding.kind).toBe('model-error');
      expect(finding.message).toContain(String(length));
    },
  );

  test('a range of work and a choice are drawn from the seed', () => {
    const draw = (seed) =>
      runClean(
        (cpu, log) => {
          cpu.task('t', function* () {
            yield* work({ min: '1ms', max: '2ms' });
            log(yield* now());
            log(yield* choose(['heads', 'tails']));
          });
        },
        { seed },
      ).log;
    const draws = Array.from({ length: 20 }, (_, seed) => draw(seed));
    const times = draws.map(([time]) => time as number);
    expect(new Set(times).size).toBe(20);
    expect(times.filter((time) => time < MS || time > 2 * MS)).toEqual([]);
    expect(new Set(draws.map(([, side]) => side))).toEqual(new Set(['heads', 'tails']));
    expect(draw(7)).toEqual(draws[7]);
  });
});

describe('the end of a run', () => {
  test('an endless interrupt is cut at 10 s by default, and being blocked then is no error', () => {
    const { end, time, findings } = runCpu((cpu) => {
      const never = cpu.semaphore('never');
      cpu.hwi('isr', { every: '1s' }, () => work(1));
      cpu.task('t', () => never.pend());
    });
    expect([end, time]).toEqual(['default-cut', 10_000 * MS]);
    expect(findings).toMatchObject([{ kind: 'possibly-stuck', severity: 'warning' }]);
  });

  test('a run that ends by itself is not cut, however long it is', () => {
    const { end, time } = runClean((cpu) => cpu.task('t', () => sleep('1h')));
    expect([end, time]).toEqual(['finished', 3_600_000 * MS]);
  });
});

test("a timeout of all ones is for ever, as in TI's API", () => {
  const waits = runCpu((cpu) => {
    const never = cpu.semaphore('never');
    cpu.task('t', () => never.pend(0xffff_ffff));
  });
  expect(waits).toMatchObject({ time: 0, kinds: ['left-blocked'] });
  const sleeps = runCpu((cpu) => cpu.task('t', () => sleep(0xffff_ffff)));
  expect(onlyFinding(sleeps).id).toBe('A_badTimeout');
});
