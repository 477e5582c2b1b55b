import { sleep, work } from 'procsync';
import { describe, expect, test } from 'vitest';
import { MS, onlyFinding, runClean, runCpu, statisticsOf, US } from '../support/model.js';

/** A task that works once for each raise of its interrupt. */
function served(cpu, name, at, options, job) {
  const released = cpu.semaphore(`${name} released`);
  cpu.hwi(`${name} isr`, { at }, () => released.post());
  cpu.task(name, { daemon: true, ...options }, function* () {
    while (yield* released.pend()) yield* job();
  });
}

describe('responses', () => {
  test('one ends when its last work is consumed, not when that call returns', () => {
    const outcome = runClean((cpu) => {
      served(cpu, 'low', [1], {}, () => work(2));
      served(cpu, 'high', [3], { priority: 2 }, () => work(5));
    });
    expect(statisticsOf(outcome, 'cpu.low')).toMatchObject({
      activations: 1,
      cpuShare: 2 / 8,
      response: { worst: 2 * MS },
    });
  });

  test("an overrunning task's next activation starts at the post, not at its pend", () => {
    const outcome = runClean((cpu) => served(cpu, 't', [1, 2, 3], {}, () => work(3)));
    expect(statisticsOf(outcome, 'cpu.t').response).toEqual({
      least: 3 * MS,
      mean: 5 * MS,
      worst: 7 * MS,
      worstAt: 3 * MS,
    });
  });

  test("a Swi's runs from its post, and a Hwi's from its raise", () => {
    const outcome = runClean((cpu) => {
      const swi = cpu.swi('swi', () => work('10us'));
      cpu.hwi('first', { at: [1], priority: 1 }, function* () {
        yield* swi.post();
        yield* work('100us');
      });
      cpu.hwi('second', { at: [1] }, () => work('20us'));
    });
    const worst = ['first', 'second', 'swi'].map(
      (name) => statisticsOf(outcome, `cpu.${name}`).response.worst / US,
    );
    expect(worst).toEqual([100, 120, 130]);
  });

  test('blocked time names who caused it, and leaves sleep out', () => {
    const outcome = runClean((cpu) => {
      const gate = cpu.gateMutex('gate');
      cpu.task('holder', () => gate.hold(() => sleep(5)));
      served(cpu, 't', [1], {}, () => gate.hold(() => work(0)));
    });
    expect(statisticsOf(outcome, 'cpu.holder').blocked).toEqual([]);
    expect(statisticsOf(outcome, 'cpu.t')).toMatchObject({
      response: { worst: 4 * MS },
      blocked: [
        { on: 'cpu.gate', by: 'cpu.holder', purpose: 'resource', time: 4 * MS },
        { on: 'cpu.t released', by: 'cpu.t isr', purpose: 'signal', time: MS },
      ],
    });
  });
});

describe('a deadline', () => {
  const overrun = (deadline) => (cpu) => served(cpu, 't', [1, 2, 3], { deadline }, () => work(3));

  test('that is met exactly is not missed', () => {
    expect(runCpu(overrun(7)).findings).toEqual([]);
  });

  test('that is missed again is one finding, with a count and the worst length', () => {
    expect(onlyFinding(runCpu(overrun(4)))).toMatchObject({
      kind: 'missed-deadline',
      count: 2,
      time: 6 * MS,
      length: 7 * MS,
    });
  });

  test('that has passed at the cut is missed', () => {
    const { message } = onlyFinding(runCpu(overrun(1), { until: 3 }));
    expect(message).toContain('was still unfinished after 2ms');
  });
});

describe('starvation', () => {
  const hog = (length) => (cpu) => {
    cpu.task('hog', { priority: 2 }, () => work(length));
    cpu.task('meek', () => work(1));
  };

  test('is a second without the CPU, unless the system sets another limit', () => {
    expect(runCpu(hog('999ms')).findings).toEqual([]);
    expect(onlyFinding(runCpu(hog('1s')))).toMatchObject({
      kind: 'starvation',
      threads: ['cpu.meek'],
      length: 1000 * MS,
    });
    expect(runCpu(hog('5ms'), { system: { starvation: '5ms' } }).kinds).toEqual(['starvation']);
  });

  test('is also a task that a cut run never let run', () => {
    expect(runCpu(hog('1s'), { until: 10 }).kinds).toEqual(['starvation']);
  });
});

describe('priority inversion', () => {
  const inverted = (kind, middleWork) => (cpu) => {
    const gate = cpu[kind]('gate');
    cpu.task('low', () => gate.hold(() => work(4)));
    served(cpu, 'high', [1], { priority: 3 }, () => gate.hold(() => work(1)));
    served(cpu, 'middle', [2], { priority: 2 }, () => work(middleWork));
  };

  test('lasts as long as the middle task keeps the holder off the CPU', () => {
    expect(onlyFinding(runCpu(inverted('gateMutex', 10)))).toMatchObject({
      kind: 'priority-inversion',
      severity: 'warning',
      threads: ['cpu.high', 'cpu.low', 'cpu.middle'],
      time: 2 * MS,
      length: 10 * MS,
    });
  });

  test("is neither waiting out the holder's own section, nor there under inheritance", () => {
    expect(runCpu(inverted('gateMutex', 0)).findings).toEqual([]);
    expect(runCpu(inverted('gateMutexPri', 10)).findings).toEqual([]);
  });
});

test("a Clock function's response, and a sleeper's, run from the tick, however late it is served", () => {
  const outcome = runCpu((cpu) => {
    cpu.hwi('slow', { at: [1] }, () => work(5));
    cpu.clock('clock', { timeout: 2, start: true, deadline: 2 }, () => work(1));
    cpu.task('sleeper', function* () {
      yield* sleep(3);
      yield* work(1);
    });
  });
  expect(statisticsOf(outcome, 'cpu.sleeper').response.worst).toBe(5 * MS);
  expect(onlyFinding(outcome)).toMatchObject({ threads: ['cpu.clock'], length: 5 * MS });
});

test('an Event and the message that it tells of are one activation', () => {
  const outcome = runClean((cpu) => {
    const event = cpu.event('event');
    const box = cpu.mailbox('box', { capacity: 3, readerEvent: event });
    cpu.hwi('isr', { at: [1, 2, 3] }, () => box.post('frame', 0));
    cpu.task('t', { daemon: true }, function* () {
      while (yield* event.pend(0, 1)) {
        yield* box.pend(0);
        yield* work(3);
      }
    });
  });
  expect(statisticsOf(outcome, 'cpu.t')).toMatchObject({
    activations: 3,
    response: { least: 3 * MS, mean: 5 * MS, worst: 7 * MS },
  });
});

test('a task that keeps getting the CPU is not starved, even if it uses no time', () => {
  const { findings } = runCpu(
    (cpu) => {
      const job = cpu.semaphore('job');
      cpu.task('worker', { priority: 2 }, function* () {
        while (yield* job.pend()) yield* work('100ms');
      });
      cpu.task('feeder', function* () {
        for (;;) yield* job.post();
      });
    },
    { until: '2s' },
  );
  expect(findings).toEqual([]);
});

test('a task is not starved while it is inactive, even if it was woken', () => {
  const { findings } = runCpu((cpu) => {
    const parked = cpu.task('parked', { priority: 2 }, () => sleep(1));
    cpu.task('boss', function* () {
      yield* parked.setPri(-1);
      yield* sleep('2s');
      yield* parked.setPri(2);
    });
  });
  expect(findings).toEqual([]);
});
