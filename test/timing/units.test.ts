import { ok } from 'node:assert';
import { defineSystem, now, sleep, work } from 'procsync';
import { replay, search } from 'procsync/testing';
import { describe, expect, test } from 'vitest';
import { MS, onlyFinding, runClean, runCpu } from '../support/model.js';

const timesOf = (options, until) =>
  runClean(
    (cpu, log) =>
      cpu.hwi('hwi', options, function* () {
        log(yield* now());
      }),
    { until },
  ).log;

describe('frequencies', () => {
  test.each([
    ['30kHz', 30_000],
    ['44.1 kHz', 44_100],
    ['0.007MHZ', 7000],
    ['1.5e3hz', 1500],
  ])('each interrupt at %s is within half a nanosecond of its true time', (every, hertz) => {
    const expected = Array.from({ length: hertz / 50 }, (_, i) =>
      Math.round(((i + 1) * 1e9) / hertz),
    );
    expect(timesOf({ every }, '20ms')).toEqual(expected);
  });

  test('a slow one has not drifted after 99 days', () => {
    const times = timesOf({ every: '0.00003Hz', offset: 0 }, '99d');
    expect(times[255]).toBe(8_500_000 * 1e9);
  });

  test("a crystal's tick does not drift, and a second is a whole number of them", () => {
    const { log } = runClean(
      (cpu, log) =>
        cpu.task('task', function* () {
          yield* sleep('1s');
          log(yield* cpu.getTicks());
          yield* sleep(32_768 * 3599);
          log(yield* now());
        }),
      { cpu: { tick: '32.768kHz' } },
    );
    expect(log).toEqual([32_768, 3600e9]);
  });

  test('a Clock takes one only if it is a whole number of ticks', () => {
    const run = (period) =>
      runClean(
        (cpu, log) =>
          cpu.clock('clock', { period, start: true }, function* () {
            log(yield* now());
          }),
        { until: '8ms' },
      );
    expect(run('250Hz').log).toEqual([4 * MS, 8 * MS]);
    expect(() => run('300Hz')).toThrow('not a whole number of ticks');
  });

  test.each([
    ['0Hz', 'above 0'],
    ['-5kHz', 'above 0'],
    ['44,1kHz', 'a point for decimals'],
    ['5GHz', 'too fast'],
    ['5mHz', 'ambiguous'],
  ])('%s is refused', (every, words) => {
    expect(() => timesOf({ every }, 1)).toThrow(words);
  });
});

describe('work', () => {
  const timeOf = (length, cpu = {}) =>
    runCpu((cpu) => cpu.task('task', () => work(length)), { cpu });

  test.each([
    ['450 cycles', 3000],
    ['1,500cy', 10_000],
    ['1 cycle', 7],
  ])('of %s takes %d ns at 150 MHz', (length, time) => {
    expect(timeOf(length, { clockRate: '150MHz' }).time).toBe(time);
  });

  test('in cycles is worth less on a faster processor', () => {
    const list = ['300 cycles'];
    expect(['100MHz', '300MHz'].map((clockRate) => timeOf(list, { clockRate }).time)).toEqual([
      3000, 1000,
    ]);
  });

  test.each([
    ['450 cycles', 'no clock rate'],
    ['30kHz', 'is a frequency'],
    [[], 'empty list'],
    [['1us', 'soon'], "'soon'"],
  ])('of %j is refused', (length, words) => {
    expect(onlyFinding(timeOf(length))).toMatchObject({
      kind: 'model-error',
      message: expect.stringContaining(words),
    });
  });

  test('draws each measured time as often as it is listed', () => {
    const measured = ['9us', '1us', '1us', '1us'];
    const { log } = runClean((cpu, log) =>
      cpu.task('task', function* () {
        for (let i = 0, last = 0; i < 400; i++) {
          yield* work(measured);
          const time = yield* now();
          log(time - last);
          last = time;
        }
      }),
    );
    expect(new Set(log)).toEqual(new Set([1000, 9000]));
    expect(log.filter((length) => length === 9000).length / 400).toBeCloseTo(0.25, 1);
  });

  test('a search goes straight to the longest of many measured times', async () => {
    const measured = Array.from({ length: 500 }, (_, i) =>
      i === 123 ? '99us' : `${20_000 + i}ns`,
    );
    const model = defineSystem({ name: 'rare' }, (system) => {
      system.processor('cpu').task('task', { deadline: '50us' }, () => work(measured));
    });
    const result = await search(model);
    expect(result).toMatchObject({
      verdict: 'failed',
      needs: [expect.stringContaining('500 of 500')],
    });
    expect(result.schedules).toBeLessThan(30);
    expect(replay(model, result.replay).time).toBe(99_000);
  });
});

describe('a delayed raise', () => {
  const withDma = (body, declare?) =>
    runClean((cpu, log) => {
      const done = cpu.hwi('done', function* () {
        log('done');
      });
      cpu.task('task', () => body(done, log));
      declare?.(cpu);
    });

  test('lets its thread go on, and several may be under way', () => {
    const { timeline } = withDma(function* (done, log) {
      yield* done.post({ after: '3ms' });
      yield* done.post({ after: '1ms' });
      log('started');
      yield* work('2ms');
      yield* done.post({ after: '2ms' });
    });
    expect(timeline).toEqual(['0 started', '1 done', '3 done', '4 done']);
  });

  test('is dropped when its Hwi is deleted, or its processor is reset', () => {
    const deleting = withDma(function* (done) {
      yield* done.post({ after: '3ms' });
      yield* done.delete();
    });
    const reset = withDma(
      (done) => done.post({ after: '3ms' }),
      (cpu) => cpu.fault({ kind: 'reset', at: '1ms' }),
    );
    expect([deleting.timeline, reset.timeline]).toEqual([[], ['4 done']]);
  });

  test('has its range searched', async () => {
    const model = defineSystem({ name: 'early' }, (system) => {
      const cpu = system.processor('cpu');
      const copied = system.shared('copied', false);
      const done = cpu.hwi('done', () => copied.write(true));
      cpu.task('task', function* () {
        yield* done.post({ after: { min: '10us', max: '51us' } });
        yield* work('50us');
        ok(yield* copied.read());
      });
    });
    const { verdict, needs } = await search(model, { time: 'exact' });
    expect([verdict, needs]).toEqual(['failed', [expect.stringContaining('51us')]]);
  });
});
