import { now, sleep, work } from 'procsync';
import { timerMachine } from 'procsync/machines';
import { expect, test } from 'vitest';
import { onlyFinding, runClean, runCpu } from '../support/model.js';
import { refusal } from '../support/refusal.js';
import { TakenTransitions } from '../support/transitions.js';

const taken = new TakenTransitions();
const { observe } = taken;

const logging = (log, word) =>
  function* () {
    log(word);
  };

test('a declared timer starts when main has returned, and runs its function as a Hwi', () => {
  const { timeline } = runClean(
    (cpu, log) => {
      cpu.main(() => work('5ms'));
      cpu.timer('sample', { period: '500Hz' }, function* () {
        log(yield* cpu.bios.getThreadType());
      });
    },
    { until: 10, observe },
  );
  expect(timeline).toEqual(['7 hwi', '9 hwi']);
});

test('a one-shot timer runs once for each start, and a second start counts from 0 again', () => {
  const { timeline, end } = runClean(
    (cpu, log) => {
      const options = { period: '2500us', runMode: 'oneShot', startMode: 'user' } as const;
      const timer = cpu.timer('guard', options, logging(log, 'expired'));
      cpu.task('user', function* () {
        for (const ticks of [2, 5]) {
          yield* timer.start();
          yield* sleep(ticks);
        }
      });
    },
    { observe },
  );
  expect([timeline, end]).toEqual([['4.5 expired'], 'finished']);
});

test('to set the period is to stop the timer, and a stop keeps the count', () => {
  const { timeline } = runClean(
    (cpu, log) => {
      const timer = cpu.timer('pwm', { period: '1ms' }, logging(log, 'old'));
      cpu.task('tuner', function* () {
        yield* work('1250us');
        yield* timer.setPeriod(4000);
        yield* sleep(5);
        log([yield* timer.getCount(), yield* timer.getPeriod(), yield* timer.getFreq()]);
        log([yield* timer.setPeriodMicroSecs(0), yield* timer.setPeriodMicroSecs(1500)]);
        const next = logging(log, 'new');
        yield* timer.setFunc(next);
        log((yield* timer.getFunc()) === next);
        yield* timer.start();
        yield* sleep(2);
        yield* timer.stop();
      });
    },
    { observe, cpu: { clockRate: '2MHz' } },
  );
  expect(timeline).toEqual([
    '1 old',
    '6 [500,4000,2000000]',
    '6 [false,true]',
    '6 true',
    '7.5 new',
  ]);
});

test('a start drops the interrupt that a stop left pending', () => {
  const { timeline } = runClean((cpu, log) => {
    const timer = cpu.timer('guard', { period: 2, runMode: 'oneShot' }, logging(log, 'expired'));
    cpu.task('user', function* () {
      const key = yield* cpu.disable('hwi');
      yield* work(3);
      yield* timer.stop();
      yield* cpu.restore('hwi', key);
      yield* timer.start();
    });
  });
  expect(timeline).toEqual(['5 expired']);
});

test('a loop that waits for a count ends', () => {
  const { log } = runClean(
    (cpu, log) => {
      const timer = cpu.timer('free', { period: '1s' }, logging(log, 'wrapped'));
      cpu.task('delay', function* () {
        while ((yield* timer.getCount()) < 3000);
        log(yield* now());
      });
    },
    { until: 10 },
  );
  expect(log).toEqual([3e6]);
});

test("a processor has only so many timers, and a deleted one's is free again", () => {
  const { log } = runClean(
    (cpu, log) => {
      const create = (name, options) =>
        refusal(() => cpu.create(() => cpu.timer(name, options, () => work(0))));
      cpu.task('user', function* () {
        const first = yield* create('first', { startMode: 'user' });
        log([yield* cpu.getNumTimers(), yield* cpu.getTimerStatus(0)]);
        log(yield* refusal(() => first.start()));
        for (const options of [{ period: 1 }, { period: 1, id: 1 }, { period: '100ns' }])
          log(yield* create('second', options));
        yield* first.delete();
        log(yield* cpu.getTimerStatus(0));
        yield* (yield* create('first', { period: 1 })).delete();
      });
    },
    { observe, cpu: { numTimers: 1 } },
  );
  expect(log).toEqual([
    [1, 'inUse'],
    'A_unchecked',
    'E_notAvailable',
    'E_invalidTimer',
    'E_cannotSupport',
    'free',
  ]);
});

test('its Hwi has its deadline, and it starts afresh after a reset', () => {
  const outcome = runCpu(
    (cpu, log) => {
      cpu.fault({ kind: 'reset', at: '5ms' });
      cpu.timer('control', { period: '3ms', deadline: '100us' }, function* () {
        log('runs');
        yield* work('200us');
      });
    },
    { until: 10 },
  );
  expect(outcome.timeline).toEqual(['3 runs', '8 runs']);
  expect(onlyFinding(outcome)).toMatchObject({ threads: ['cpu.control.hwi'], count: 2 });
});

test('the tests above take every transition', () => {
  expect(taken.missed(timerMachine)).toEqual([]);
});
